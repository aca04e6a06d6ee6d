"""A line of real processes that belongs to one run, and ends with it."""

import subprocess
import tempfile
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import replace
from pathlib import Path

from blockline.client import Client
from blockline.place import Place
from blockline.words import say
from broker.address import Address
from broker.children import end
from protocol.errors import Refused, Unreachable
from protocol.topics import HOST

STARTING = 60.0  # seconds; a small machine starts many posts slowly


class Crew:
    client: Client

    def __init__(self, place: Place) -> None:
        self.place = place
        self.children: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str, *options: str) -> None:
        listen = () if self.place.broker else ("--listen", "127.0.0.1:0")
        args = ("host", *listen) if name == HOST else ("post", name, "--headless", "--no-host")
        self.children[name] = self.place.spawn(name, *args, "--wait", "inf", *options)

    def kill(self, name: str) -> None:
        child = self.children.pop(name)
        child.kill()
        child.wait()

    def check(self) -> None:
        for name, child in self.children.items():
            if child.poll() is not None:
                raise Unreachable(say("child-ended", name=name, cause=self.place.last_words(name)))

    def locate(self) -> Address | None:
        if not hasattr(self, "client"):  # still starting: a child's failure is the real cause
            self.check()
        return self.place.locate()

    async def ready(self, names: Iterable[str]) -> None:
        def all_alive() -> bool:
            self.check()
            return all(self.client.roster.alive(name) for name in names)

        if not await self.client.until(all_alive, STARTING):
            raise self.client.unreachable(next(n for n in names if not self.client.roster.alive(n)))


@asynccontextmanager
async def fresh_line(
    like: Place, posts: Iterable[str], host_options: Iterable[str] = (), auto: bool = False
) -> AsyncIterator[Crew]:
    """A host and these posts on new registers, with a client connected to them."""
    with tempfile.TemporaryDirectory(prefix="blockline-") as folder:
        crew = Crew(replace(like, state=Path(folder)))
        try:
            if like.broker:
                await _check_unused(like)
            crew.start(HOST, *host_options)
            for post in posts:
                crew.start(post, *(["--auto"] if auto else []))
            async with Client.open(like.line, crew.locate, STARTING) as crew.client:
                await crew.ready(list(crew.children))
                yield crew
        finally:
            end(crew.children.values())


async def _check_unused(place: Place) -> None:
    async with Client.open(place.line, place.locate, 3) as client:
        if await client.until(lambda: client.roster.presences, 1.2):
            raise Refused(say("line-in-use", line=place.line.name, broker=place.broker))
