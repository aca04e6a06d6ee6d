"""A running line as a bench: for `do`, and as the ground of the other benches of real processes."""

from math import inf

from blockline.drill.bench import Bench, Condition
from blockline.i18n import say
from blockline.live.children import STARTING
from blockline.live.client import PATIENCE, Client, accepted
from blockline.live.site import Site
from protocol.errors import BadInput, Refused, Unreachable
from protocol.messages import Entry, Reply, Request, Trains
from protocol.readings import Readings
from protocol.topics import BROKER, HOST
from stations.party import running

SETTLING = 30.0  # real seconds


class Running(Bench):
    """A line whose clock runs by itself, for `do`."""

    def __init__(self, site: Site, client: Client) -> None:
        self.line, self.site, self.client = site.line, site, client
        self._seen: dict[str, list[Entry]] = {}
        self.before: dict[str, int] = {}  # entries that are no part of the drill

    @property
    def now(self) -> float:
        return self.client.now

    def _reach(self, party: str) -> None:
        """Raises if `party` is known to be out of reach."""

    async def ask(self, party: str, command: str) -> Reply:
        self._reach(party)
        return await self.client.ask(party, command)

    async def settle(self) -> float:
        return inf  # a line that others are working is never still

    async def set_time(self, time: float) -> None:
        accepted(await self.ask(HOST, f"time {time!r}"))

    async def run_free(self, time: float) -> None:
        await self.client.until(lambda: self.now >= time)

    async def wait(self, seconds: float, condition: Condition | None = None) -> bool:
        if not self.broker_dead:
            await self.client.sync(HOST)
        end = self.now + seconds
        while self.now < end:
            if condition and await condition():
                return True
            await self.client.until(lambda: self.now >= end, 0.2)
        return False

    async def kill(self, name: str) -> None:
        client = self.client
        if name == BROKER:
            self.site.broker_down.touch()
            done = await client.until(lambda: not client.link.up, PATIENCE)
        else:
            client.send(name, Request(f"kill {(await client.sync(name)).life}", "kill"))
            done = await client.until(lambda: not client.liveness.alive(name), 2 * PATIENCE)
        if not done:
            raise Refused(say("not-killed", name=name))

    async def start(self, name: str) -> None:
        if name == BROKER:
            self.site.broker_down.unlink(missing_ok=True)
            if not await self.client.until(lambda: self.client.link.up, SETTLING):
                raise self.client.unreachable(HOST)
        elif not running(self.site.folder, name):
            child = self.site.spawn(name, "post", name, "--headless", detached=True)
            alive = self.client.liveness.alive
            await self.client.until(lambda: alive(name) or child.poll() is not None, STARTING)
            if not alive(name):
                raise Unreachable(say("child-ended", name=name, cause=self.site.last_words(name)))

    async def reset(self) -> None:
        self._reach(HOST)
        await self.client.reset()

    async def readings(self, post: str) -> Readings:
        self._reach(post)
        return await self.client.readings(post)

    async def trains(self) -> Trains:
        self._reach(HOST)
        await self.client.sync(HOST)
        await self.client.until(lambda: self.client.trains, PATIENCE)
        if not self.client.trains:
            raise self.client.unreachable(HOST)
        return self.client.trains

    async def entries(self, party: str) -> list[Entry]:
        self._reach(party)
        seen = self._seen.setdefault(party, [])
        seen += await self.client.entries(
            party, seen[-1].number if seen else self.before.get(party, 0)
        )
        return seen


def check_possible(words: tuple[str, ...], site: Site, attach: bool) -> None:
    """A drill can kill only what it has started."""
    if words[0] in ("kill", "start") and (attach or (words[1] == BROKER and site.broker)):
        raise BadInput(say("cannot-kill", name=words[1]))
