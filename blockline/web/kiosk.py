"""Runs an exhibit with nobody standing by: it sends trains, relieves keepers, and starts afresh.

Whatever a visitor leaves behind is ended by a reset. The automatic keepers would clear it up too,
but that can take an hour of line time, and the next visitor should find an instrument at rest.
"""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from time import monotonic

from blockline.live.children import Children
from blockline.views.controls import controls, pointed_at
from blockline.web import say
from blockline.web.menus import Json
from blockline.web.orders import Orders
from protocol.commands.base import KeeperCommand
from protocol.commands.block import Auto, Manual, Open
from protocol.commands.host import CallTrain, SetSpeed
from protocol.errors import Refused, Trouble
from protocol.faults import Lay, Stalled
from protocol.line.model import DIRECTIONS, Direction, Post
from protocol.messages import Entry, Position, Slip
from protocol.parsers import keeper_parser
from protocol.readings import Readings
from protocol.topics import HOST

ALONE = 60.0  # real seconds, after which a post goes back to its automatic keeper
ON_SHOW = 25.0  # real seconds for which an incident is shown
STANDSTILL = 15 * 60.0  # line seconds with no train moving
RENEW_AT, LARGEST = 4 * 2**20, 8 * 2**20  # bytes of one register: when nobody is there, and anyway
HURRY = 20  # the clock's speed while a visitor waits to see what a broken seal leads to
HOST_OPTIONS = ("--brisk",)
BEGIN = "begin"  # the one word that a visitor's page has besides the apparatus


def first_way(post: Post) -> Direction:
    """That of a visitor's first train: one that comes to the post, and by the faster track."""
    return (
        "even"
        if any(i.rear and i.direction == "even" for i in post.instruments.values())
        else "odd"
    )


class Kiosk:
    def __init__(self, children: Children) -> None:
        self._children, self._client, self._line = children, children.client, children.site.line
        self._touched: dict[str, float] = {}  # when each post was last worked by a person
        self._reset_at: float | None = None
        self._moved: float | None = None  # the line time at which a train was last seen running
        self._trusting: set[str] = set()  # the posts that are made to believe a false window
        self._usual_speed: int | None = None  # while the clock is hurried
        self._turn = asyncio.Lock()
        self._client.listeners.append(self._hear)

    def shown(self, post: Post | None) -> Json:
        left = self._reset_at and max(0, round(self._reset_at - monotonic()))
        return {"reset": left, "vacant": bool(post and post.id in self._trusting)}

    async def from_visitor(self, orders: Orders, post: Post, words: list[str]) -> None:
        if words == [BEGIN]:
            await self._begin(post)
            return
        command = keeper_parser(self._line, post).parse(tuple(words))
        if not (shown := self._client.liveness.last(post.id)):
            raise self._client.unreachable(post.id)
        if not _open_to_visitors(post, shown, command):
            raise Refused(say("for-staff"), "for-staff")
        self._touched[post.id] = monotonic()
        await orders.give(post, command)

    async def _begin(self, post: Post) -> None:
        """A visitor who has the line alone gets it at rest, and one train."""
        async with self._turn:
            alone = not self._people().keys() - {post.id}
            if alone:
                await self._reset()
            self._touched[post.id] = monotonic()
            self._trusting.discard(post.id)
            await self._client.ask(post.id, Manual())
            if alone or not any(train.direction == first_way(post) for train in self._out):
                await self._call(first_way(post))

    def _hear(self, party: str, message: object) -> None:
        if isinstance(message, Entry) and message.by == "keeper":
            self._touched[party] = monotonic()  # staff may work a post by other ways

    def _people(self) -> dict[str, Readings]:
        found = {name: self._client.liveness.live(name) for name in self._line.posts}
        return {
            n: r for n, r in found.items() if r and r.keeper == "manual" and n not in self._trusting
        }

    @property
    def _out(self) -> Sequence[Position]:
        trains = self._client.trains.trains if self._client.trains else ()
        return [train for train in trains if train.status != "arrived"]

    async def run(self) -> None:
        while True:
            await asyncio.sleep(0.25)
            with suppress(Trouble):  # a part of the line is down, and is being started again
                async with self._turn:
                    await self._attend()

    async def _attend(self) -> None:
        client, people = self._client, self._people()
        sizes = (file.stat().st_size for file in self._children.site.folder.glob("*.sqlite"))
        if max(sizes, default=0) > (LARGEST if people else RENEW_AT):
            self._children.renew(HOST_OPTIONS)
            self._moved, client.trains = None, None
        if not (client.liveness.alive(HOST) and client.world and client.trains):
            return
        if self._moved is None or any(train.kmh for train in self._out):
            self._moved = client.now
        if client.world.incidents:
            self._reset_at = self._reset_at or monotonic() + ON_SHOW
            await self._slow_down()
        stuck = client.now - self._moved > STANDSTILL
        if stuck or (self._reset_at and self._reset_at < monotonic()):
            for name in people if stuck else ():
                await client.ask(name, Auto())
            await self._reset()
            return
        await self._relieve(people)
        for name, readings in people.items():
            for slip in readings.lineside.slips:
                if slip.kind == "freed-early" and not self._reset_at:
                    await self._show_why(self._line.posts[name], slip)
        for direction in DIRECTIONS:  # a visitor gets one train at a time
            if not any(people or train.direction == direction for train in self._out):
                await self._call(direction if not people else self._next_way())

    def _next_way(self) -> Direction:
        last = self._client.trains.trains[-1:] if self._client.trains else ()
        return "odd" if last and last[0].direction == "even" else "even"

    async def _call(self, direction: Direction) -> None:
        await self._client.ask(HOST, CallTrain(direction))
        await self._client.sync(HOST)  # so that it is among the trains

    async def _relieve(self, people: dict[str, Readings]) -> None:
        for name in people:
            if self._trusting or self._reset_at:  # whoever watches the story has not gone away
                self._touched[name] = monotonic()
            elif monotonic() - self._touched.setdefault(name, monotonic()) > ALONE:
                await self._client.ask(name, Auto())
        posts = (self._client.liveness.live(name) for name in self._line.posts)
        left_amiss = self._trusting or any(shown and shown.lineside.slips for shown in posts)
        if left_amiss and not (people or self._reset_at):
            await self._reset()

    async def _show_why(self, post: Post, slip: Slip) -> None:
        """An automatic keeper has its tally, but one of 1902 had only the window to go by."""
        client, at = self._client, post.instruments[slip.signal]
        assert at.rear
        rear, section = self._line.posts[at.rear.far], (at.rear.far, post.id, at.direction)
        inside = [train for train in self._out if section in train.sections]
        if not inside or rear.id in self._people():  # another visitor will be misled in earnest
            return
        if rear.id not in self._trusting:
            self._trusting.add(rear.id)
            await client.ask(rear.id, Manual())
            await client.ask(HOST, Lay(Stalled(inside[0].train)))
            await self._call(at.direction)
            if client.world and client.world.set_speed < HURRY:
                self._usual_speed = round(client.world.set_speed)
                await client.ask(HOST, SetSpeed(HURRY))
        signal = rear.wires[post.id, at.direction].instrument
        if (shown := client.liveness.live(rear.id)) and shown.winch[signal] == "stop":
            await client.ask(rear.id, Open(signal))  # refused until the window is white

    async def _slow_down(self) -> None:
        if self._usual_speed:
            await self._client.ask(HOST, SetSpeed(self._usual_speed))
            self._usual_speed = None

    async def _reset(self) -> None:
        client = self._client
        await self._slow_down()
        await client.reset()
        for post in self._trusting:
            await client.ask(post, Auto())
        await client.sync(HOST)
        self._reset_at, self._moved, self._trusting = None, None, set()


def _open_to_visitors(post: Post, shown: Readings, command: KeeperCommand) -> bool:
    """The apparatus, and whatever paperwork the rules ask for just now."""
    parts = (controls(post, shown) | pointed_at(post, shown)).values()
    verbs = {each.verb for part in parts for each in (part.command, part.turn) if each}
    due = any(duty.command == command.words for duty in shown.duties)
    return due or command.verb in verbs | {"open", "close", "auto", "manual"}
