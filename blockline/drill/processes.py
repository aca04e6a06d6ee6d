"""Real processes, for a drill: its own children, or a line that someone else runs."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from functools import partial
from math import inf
from time import monotonic

from blockline.drill.target import Target
from blockline.i18n import say
from blockline.live.children import Children
from blockline.live.client import PATIENCE, Client
from blockline.live.site import STARTING, Site
from protocol.commands.block import Auto, Manual, Reseal
from protocol.commands.host import Pause, Run
from protocol.commands.internal import KillProcess
from protocol.errors import Refused, Trouble, Unreachable
from protocol.messages import Entry, Pulse, Reply, Request, Trains
from protocol.readings import Readings
from protocol.spelling import Spelt
from protocol.topics import BROKER, HOST
from stations.readings import readings
from stations.register import Register
from stations.register_lock import register_path, running
from stations.state import State

SETTLING = 30.0  # real seconds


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


class Real:
    outage_speed = 100

    def __init__(
        self, site: Site, client: Client, children: Children | None = None, visitor: str = ""
    ) -> None:
        """With `visitor`, commands are a person's, and are answered in that language."""
        self.line, self.site, self.client = site.line, site, client
        self._children, self._visitor = children, visitor
        self._seen: dict[str, list[Entry]] = {}
        self.before: dict[str, int] = {}  # entries that are no part of the drill

    @property
    def now(self) -> float:
        return self.client.now

    async def ask(self, party: str, command: Spelt) -> Reply:
        if not self._visitor:
            return await self.client.ask(party, command)
        # A command is not kept for a party that is away: it would act when nobody expects it.
        if not self.client.liveness.alive(party):
            raise self.client.unreachable(party)
        return await self.client.ask(party, Request(str(command), lang=self._visitor, by_hand=True))

    async def sync(self, party: str) -> Pulse:
        return await self.client.sync(party)

    async def run_until(self, time: float, at_most: float = inf) -> None:
        await self.client.until(lambda: self.now >= time, at_most)

    async def settle(self, dead: set[str]) -> float:
        """Two rounds of questions that find nothing in flight, and nothing changed between them."""
        names = [name for name in (HOST, *self.line.posts) if name not in dead]
        deadline, before = monotonic() + SETTLING, None
        while monotonic() < deadline:
            answers = await asyncio.gather(*(self.client.sync(name, SETTLING) for name in names))
            pulses = dict(zip(names, answers, strict=True))
            if not _arrived(pulses) or any(pulse.busy for pulse in answers) or self._haunted(dead):
                await asyncio.sleep(0.002)
            elif pulses == before:
                return min((p.wake for p in answers if p.wake is not None), default=inf)
            before = pulses
        raise Unreachable(say("never-settles", seconds=round(SETTLING)))

    def _haunted(self, dead: set[str]) -> bool:
        """A post has yet to notice that its neighbour is dead."""
        for name in dead:
            for far in set(self.line.posts[name].neighbours) - dead:
                seen, windows = self.client.liveness.live(far), self.line.posts[far].windows
                if not seen or any(
                    seen.wire[n] == "live" for n, w in windows.items() if w.far == name
                ):
                    return True
        return False

    async def kill(self, name: str) -> None:
        client, children = self.client, self._children
        if children and name in children.processes:
            children.kill(name)
            return
        if name == BROKER:
            self.site.broker_down.touch()
            done = await client.until(lambda: not client.link.up, PATIENCE)
            for post in self.line.posts.keys() & children.processes.keys() if children else ():
                await client.until(partial(self._cut_off, post), SETTLING)
        else:
            client.send(name, Request(str(KillProcess((await client.sync(name)).life)), "kill"))
            done = await client.until(lambda: not client.liveness.alive(name), 2 * PATIENCE)
        if not done:
            raise Refused(say("not-killed", name=name))

    async def start(self, name: str) -> None:
        client, children = self.client, self._children
        if name == BROKER:
            self.site.broker_down.unlink(missing_ok=True)
            if not await client.until(lambda: client.link.up, SETTLING):
                raise client.unreachable(HOST)
        elif children:  # it must end with us, so it is not left to run by itself
            if not (child := children.processes.get(name)) or child.poll() is not None:
                children.start(name)
        elif not running(self.site.folder, name):
            child = self.site.spawn(name, "post", name, "--headless", detached=True)
            await client.until(
                lambda: client.liveness.alive(name) or child.poll() is not None, STARTING
            )
            if not client.liveness.alive(name):
                raise Unreachable(say("child-ended", name=name, cause=self.site.last_words(name)))
        if children and client.link.up:
            await children.ready([HOST if name == BROKER else name])

    def _stored(self, post: str) -> Readings | None:
        with closing(Register(register_path(self.site.folder, post))) as register:
            state = register.state(State)
        return readings(self.line.posts[post], state) if state else None

    def _cut_off(self, post: str) -> bool:
        return not (found := self._stored(post)) or "live" not in found.wire.values()

    async def readings(self, post: str, cut_off: bool) -> Readings:
        """With the broker dead, a post's register still tells how it stands."""
        return (cut_off and self._stored(post)) or await self.client.readings(post)

    async def trains(self) -> Trains:
        await self.client.sync(HOST)
        await self.client.until(lambda: self.client.trains, PATIENCE)
        if not self.client.trains:
            raise self.client.unreachable(HOST)
        return self.client.trains

    async def entries(self, party: str) -> list[Entry]:
        seen = self._seen.setdefault(party, [])
        seen += await self.client.entries(
            party, seen[-1].number if seen else self.before.get(party, 0)
        )
        return seen


@asynccontextmanager
async def borrowed(site: Site, client: Client) -> AsyncIterator[Target]:
    """Someone else's line, lent to a drill at rest and given back with its keepers and clock."""
    real = Real(site, client)
    posts = {post: await client.readings(post) for post in site.line.posts}
    trains, world = await real.trains(), client.world
    busy = any(train.status != "arrived" for train in trains.trains)
    if not world or world.faults or busy or not all(post.at_rest for post in posts.values()):
        raise Refused(say("not-at-rest"))
    real.before = {name: post.entries for name, post in posts.items()}
    real.before[HOST] = (await client.sync(HOST)).rev
    try:
        await real.ask(HOST, Pause())
        for name, post in posts.items():
            await real.ask(name, Manual())
            for signal in (signal for signal, seal in post.seal.items() if seal == "broken"):
                await real.ask(name, Reseal(signal))
        yield Target(real)
    finally:
        with suppress(Trouble):
            for name, post in posts.items():
                await real.ask(name, Auto() if post.keeper == "auto" else Manual())
            await real.ask(HOST, Pause() if world.paused else Run())
