"""Real processes with their clock held by a drill: its own line, or one that it borrows."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from functools import partial
from math import inf
from time import monotonic

from blockline.drill.bench import Bench, Condition
from blockline.drill.running import SETTLING, Running
from blockline.i18n import say
from blockline.live.children import Children
from blockline.live.client import Client
from blockline.live.site import Site
from protocol.errors import Refused, Trouble, Unreachable
from protocol.messages import Pulse
from protocol.readings import Readings
from protocol.topics import BROKER, HOST
from stations.party import register_path
from stations.readings import readings
from stations.register import Register
from stations.state import State


def _arrived(pulses: dict[str, Pulse]) -> bool:
    """Each post has received all that the others have sent it, the host's word included."""
    host = pulses.get(HOST)
    for name, pulse in pulses.items():
        if host and name != HOST:
            seen = host.received.get(f"{name} {pulse.life}") == pulse.rev
            if pulse.world != host.world or not seen:
                return False
        for circuit, sent in pulse.sent.items():
            far, rest = circuit.split(" ", 1)
            if far in pulses and pulses[far].received.get(f"{name} {rest}", sent) != sent:
                return False
    return True


class Stepped(Running):
    """A line whose clock the drill has paused."""

    def __init__(self, site: Site, client: Client) -> None:
        super().__init__(site, client)
        self.dead: set[str] = set()

    def _reach(self, party: str) -> None:
        if self.broker_dead:
            raise Unreachable(say("broker-killed"))
        if party in self.dead:
            raise self.client.unreachable(party)

    async def wait(self, seconds: float, condition: Condition | None = None) -> bool:
        return await Bench.wait(self, seconds, condition)

    async def settle(self) -> float:
        """Two rounds of questions that find nothing in flight, and nothing changed between them."""
        if self.broker_dead:
            return inf
        names = [name for name in (HOST, *self.line.posts) if name not in self.dead]
        deadline, before = monotonic() + SETTLING, None
        while monotonic() < deadline:
            answers = await asyncio.gather(*(self.client.sync(name, SETTLING) for name in names))
            pulses = dict(zip(names, answers, strict=True))
            if not _arrived(pulses) or any(pulse.busy for pulse in answers) or self._haunted():
                await asyncio.sleep(0.002)
            elif pulses == before:
                return min((p.wake for p in answers if p.wake is not None), default=inf)
            before = pulses
        raise Unreachable(say("never-settles", seconds=round(SETTLING)))

    def _haunted(self) -> bool:
        """A post has yet to notice that its neighbour is dead."""
        for name in self.dead:
            for far in set(self.line.posts[name].neighbours) - self.dead:
                seen, windows = self.client.liveness.live(far), self.line.posts[far].windows
                if not seen or any(
                    seen.wire[n] == "live" for n, w in windows.items() if w.far == name
                ):
                    return True
        return False


class Own(Stepped):
    """A fresh line of the drill's own processes."""

    outage_speed = 100  # with the broker dead, no message can step the clock

    def __init__(self, children: Children) -> None:
        super().__init__(children.site, children.client)
        self._children = children

    def _stored(self, post: str) -> Readings | None:
        with closing(Register(register_path(self.site.folder, post))) as register:
            state = register.state(State)
        return readings(self.line.posts[post], state) if state else None

    def _cut_off(self, post: str) -> bool:
        return not (found := self._stored(post)) or "live" not in found.wire.values()

    async def readings(self, post: str) -> Readings:
        """With the broker dead, a post's register still tells how it stands."""
        stored = self.broker_dead and post not in self.dead and self._stored(post)
        return stored or await super().readings(post)

    async def kill(self, name: str) -> None:
        if name == BROKER and not self.broker_dead:
            for command in (f"speed {self.outage_speed}", "run"):
                await self.ask(HOST, command)
            for post in self.line.posts.keys() - self.dead:
                await self.client.sync(post)  # each has the running clock before it is cut off
            await super().kill(name)
            self.broker_dead = True
            for post in self.line.posts.keys() - self.dead:
                await self.client.until(partial(self._cut_off, post), SETTLING)
        elif name in self._children.processes:
            self._children.kill(name)
            self.dead.add(name)

    async def start(self, name: str) -> None:
        if name == BROKER:
            await super().start(name)
            self.broker_dead = False
            await self._children.ready([HOST])
            await self.ask(HOST, "pause")
        elif name in self.dead:
            self._children.start(name)
            self.dead.remove(name)
        if not self.broker_dead:
            await self._children.ready(list(self._children.processes))


@asynccontextmanager
async def borrowed(site: Site, client: Client) -> AsyncIterator[Stepped]:
    """Someone else's line, lent to a drill at rest and given back with its keepers and clock."""
    bench = Stepped(site, client)
    posts = {post: await client.readings(post) for post in site.line.posts}
    trains, world = await bench.trains(), client.world
    busy = any(train.status != "arrived" for train in trains.trains)
    if not world or world.faults or busy or not all(post.at_rest for post in posts.values()):
        raise Refused(say("not-at-rest"))
    bench.before = {name: post.entries for name, post in posts.items()}
    bench.before[HOST] = (await client.sync(HOST)).rev
    try:
        await bench.ask(HOST, "pause")
        for name, post in posts.items():
            await bench.ask(name, "manual")
            for signal in (signal for signal, seal in post.seal.items() if seal == "broken"):
                await bench.ask(name, f"reseal {signal}")
        yield bench
    finally:
        with suppress(Trouble):
            for name, post in posts.items():
                await bench.ask(name, post.keeper)
            await bench.ask(HOST, "pause" if world.paused else "run")
