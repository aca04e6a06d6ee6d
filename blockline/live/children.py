"""A line of real processes that belongs to one run, and ends with it."""

import subprocess
import tempfile
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path

from blockline.i18n import say
from blockline.live.client import Client
from blockline.live.site import Site
from broker.address import Address
from broker.children import end
from protocol.errors import Refused, Unreachable
from protocol.topics import HOST

STARTING = 60.0  # seconds; a small machine starts many posts slowly


class Children:
    client: Client

    def __init__(self, site: Site) -> None:
        self.site = site
        self.processes: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str, *options: str) -> None:
        listen = () if self.site.broker else ("--listen", "127.0.0.1:0")
        args = ("host", *listen) if name == HOST else ("post", name, "--headless", "--no-host")
        self.processes[name] = self.site.spawn(name, *args, "--wait", "inf", *options)

    def kill(self, name: str) -> None:
        child = self.processes.pop(name)
        child.kill()
        child.wait()

    def check(self) -> None:
        for name, child in self.processes.items():
            if child.poll() is not None:
                raise Unreachable(say("child-ended", name=name, cause=self.site.last_words(name)))

    def locate(self) -> Address | None:
        if not hasattr(self, "client"):  # still starting: a child's failure is the real cause
            self.check()
        return self.site.locate()

    async def ready(self, names: Iterable[str]) -> None:
        def all_alive() -> bool:
            self.check()
            return all(self.client.liveness.alive(name) for name in names)

        if not await self.client.until(all_alive, STARTING):
            raise self.client.unreachable(
                next(n for n in names if not self.client.liveness.alive(n))
            )


@asynccontextmanager
async def fresh_line(
    like: Site, posts: Iterable[str], host_options: Iterable[str] = (), auto: bool = False
) -> AsyncIterator[Children]:
    """A host and these posts on new registers, with a client connected to them."""
    with tempfile.TemporaryDirectory(prefix="blockline-") as folder:
        children = Children(replace(like, state=Path(folder)))
        try:
            if like.broker:
                await _check_unused(like)
            children.start(HOST, *host_options)
            for post in posts:
                children.start(post, *(["--auto"] if auto else []))
            async with Client.open(like.line, children.locate, STARTING) as children.client:
                await children.ready(list(children.processes))
                yield children
        finally:
            end(children.processes.values())


async def _check_unused(site: Site) -> None:
    async with Client.open(site.line, site.locate, 3) as client:
        if await client.until(lambda: client.liveness.presences, 1.2):
            raise Refused(say("line-in-use", line=site.line.name, broker=site.broker))
