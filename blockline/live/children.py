"""A line of real processes that belongs to one run, and ends with it."""

import asyncio
import shutil
import tempfile
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, asynccontextmanager, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from time import monotonic

from filelock import FileLock

from blockline.i18n import say
from blockline.live.client import Client
from blockline.live.site import STARTED, STARTING, Site
from broker.address import Address
from broker.children import Child, end
from protocol.errors import Refused, Unreachable
from protocol.i18n import Phrase
from protocol.topics import HOST

LONGEST_PAUSE = 30.0  # seconds before a process that keeps failing is started again


class Children:
    client: Client

    def __init__(self, site: Site) -> None:
        self.site = site
        self.processes: dict[str, Child] = {}

    def start(self, name: str, *options: str) -> None:
        listen = () if self.site.broker else ("--listen", "127.0.0.1:0")
        args = ("host", *listen) if name == HOST else ("post", name, "--headless", "--no-host")
        self.processes[name] = self.site.spawn(name, *args, "--wait", "inf", *options)

    async def keep_up(self, host_options: Sequence[str], tell: Callable[[Phrase], None]) -> None:
        """Start again whatever dies. One that keeps dying is given longer each time."""
        pauses, due = dict[str, float](), dict[str, float]()
        while True:
            await asyncio.sleep(0.2)
            for name, child in list(self.processes.items()):
                if child.poll() is None:
                    due.pop(name, None)
                elif name not in due:
                    failed = child.returncode > 0  # and not ended by a signal
                    pauses[name] = min(2 * pauses.get(name, 0) + 1, LONGEST_PAUSE) * failed
                    due[name] = monotonic() + pauses[name]
                    cause = self.site.last_words(name) if failed else say("child-killed")
                    tell(say("child-restarted", name=name, cause=cause))
                elif due[name] <= monotonic():
                    del due[name]
                    self.start(name, *(host_options if name == HOST else ()))

    def renew(self, host_options: Sequence[str]) -> None:
        """Start the whole line again on new registers, under automatic keepers."""
        end(self.processes.values())
        for file in self.site.folder.glob("*.sqlite*"):
            file.unlink()
        self.site.broker_down.unlink(missing_ok=True)
        self.start(HOST, *host_options)
        for post in self.site.line.posts:
            self.start(post, "--auto")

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


@contextmanager
def _scratch(like: Site, findable: bool) -> Iterator[Path]:
    """A `findable` one is where `Site.joined` looks, unless another line has taken that place."""
    with ExitStack() as stack:
        folder = None
        if findable:
            with suppress(OSError):
                like.folder.mkdir(parents=True, exist_ok=True)
                stack.enter_context(FileLock(like.folder / f"{STARTED}.lock", timeout=0.5))
                shutil.rmtree(folder := like.folder / STARTED, ignore_errors=True)
                stack.callback(shutil.rmtree, folder, ignore_errors=True)
        if not folder:
            scratch = tempfile.TemporaryDirectory(prefix="blockline-", ignore_cleanup_errors=True)
            folder = Path(stack.enter_context(scratch))
        yield folder


@asynccontextmanager
async def fresh_line(
    like: Site,
    posts: Iterable[str],
    host_options: Iterable[str] = (),
    auto: bool = False,
    findable: bool = False,
) -> AsyncIterator[Children]:
    """A host and these posts on new registers, with a client connected to them."""
    with _scratch(like, findable) as folder:
        children = Children(replace(like, state=folder))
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
