"""Runs the demo's two trains under automatic keepers, at a pace at which it can be read."""

import asyncio
from collections import defaultdict
from contextlib import AsyncExitStack, suppress
from time import monotonic

from rich.console import Console
from rich.live import Live

from blockline.demo.captions import WAY, Story
from blockline.demo.screen import CROSSING, Screen
from blockline.i18n import say
from blockline.live.client import Client, accepted
from blockline.live.site import STARTING
from protocol.clock import FASTEST
from protocol.commands.block import Auto, Manual
from protocol.commands.host import BookTrain, CallTrain, Run, SetPace, SetSpeed
from protocol.entries import PostEntry, TrainSeen, WindowTurned
from protocol.errors import Refused, Trouble
from protocol.faults import Cure, ForgetsBlock, Lay
from protocol.i18n import printable
from protocol.messages import ClockMessage, Entry, Request
from protocol.topics import HOST

OPENING = 7.0  # real seconds in which to read what a block is
READING = 2.4  # real seconds at ×1 after each caption
JOURNEY = 4.0  # real seconds for a train to run the whole line, between captions
_PICTURED = ("held", "calls", "in")  # a log gets a picture at these captions


class Demo:
    def __init__(self, client: Client, speed: int | None, console: Console) -> None:
        """With a `speed`, the clock keeps to it, and waits for no reader."""
        self._client, self._console, self._steady = client, console, speed
        self._story, self._screen = Story(client.line), Screen(client, console)
        self._journey = sum(at.running for at in client.line.track(WAY))
        self._fast = speed or min(max(10, round(self._journey / JOURNEY)), FASTEST)
        self._read_by = float("-inf")

    def _hear(self, party: str, message: object) -> None:
        client, story = self._client, self._story
        self._screen.hear(party, message)
        if not isinstance(message, Entry):
            return
        seen = TrainSeen.read(message.words)
        if (
            party == story.last
            and seen
            and (seen.train, seen.phase) == (story.trains[0], "approaching")
        ):
            client.send(party, Request(str(Lay(ForgetsBlock()))))
        if caption := story.caption(party, message):
            if not self._steady:  # at once, or the next steps would be over before they were read
                client.send(HOST, Request(str(SetSpeed(1))))
            self._read_by = monotonic() + READING
            self._screen.tell(caption)
            if not self._console.is_terminal and caption.said.key.endswith(_PICTURED):
                self._screen.log_picture()

    @property
    def _speed(self) -> int:
        return self._steady or (1 if monotonic() < self._read_by else self._fast)

    def _done(self) -> bool:
        client = self._client
        if not client.trains or any(t.status != "arrived" for t in client.trains.trains):
            return False
        return all((r := client.liveness.live(post)) and r.at_rest for post in client.line.posts)

    async def _set_going(self) -> None:
        client = self._client
        for post in client.line.posts:
            accepted(await client.ask(post, Auto()))
        for command in (SetPace("steady"), SetSpeed(self._steady or 1), Run()):
            accepted(await client.ask(HOST, command))
        self._read_by = monotonic() + READING
        for n in range(2):
            called = accepted(await client.ask(HOST, CallTrain(WAY))).command or ""
            booked = BookTrain.read(tuple(called.split()))
            self._story.trains[n] = booked.train if booked else ""

    async def run(self) -> None:
        """Raises `Refused` unless the posts' own registers show both trains through."""
        client, screen, line = self._client, self._screen, self._client.line
        before = {post: await client.readings(post, STARTING) for post in line.posts}
        await client.sync(HOST, STARTING)
        ends = [line.posts[post].name for post in (self._story.first, self._story.last)]
        screen.say(say("demo-heading"), "bold")
        screen.say(f"{say('demo-opening', *map(printable, ends))}\n")
        async with AsyncExitStack() as stack:
            keepers = {post: readings.keeper for post, readings in before.items()}
            stack.push_async_callback(self._give_back, keepers, client.world)
            if self._console.is_terminal:
                live = Live(screen.picture(), console=self._console, auto_refresh=False)
                stack.enter_context(live)
                stack.callback(asyncio.create_task(self._draw(live)).cancel)
            await asyncio.sleep(0 if self._steady else OPENING)
            client.listeners.append(self._hear)
            await self._set_going()
            deadline = client.now + 4 * self._journey + 3600 + 10 * self._fast
            while not await client.until(self._done, 0.05) and client.now < deadline:
                if not await client.until(lambda: client.liveness.alive(HOST), STARTING):
                    raise client.unreachable(HOST)
                if client.world and client.world.set_speed != self._speed:
                    client.send(HOST, Request(str(SetSpeed(self._speed))))
            await asyncio.sleep(CROSSING * self._console.is_terminal)
        await _verdict(client, {post: r.entries for post, r in before.items()}, self._story.trains)
        screen.say(say("demo-done", *self._story.trains), "bold green")

    async def _draw(self, live: Live) -> None:
        while True:
            live.update(self._screen.picture(), refresh=True)
            await asyncio.sleep(1 / 15)

    async def _give_back(self, keepers: dict[str, str], world: ClockMessage | None) -> None:
        """An attached line is left with the keepers and the clock that it had."""
        client = self._client
        client.listeners.clear()
        with suppress(Trouble):
            await client.ask(self._story.last, Cure(ForgetsBlock()))
            for post in (post for post, keeper in keepers.items() if keeper == "manual"):
                await client.ask(post, Manual())
            if world:
                await client.ask(HOST, SetSpeed(round(world.set_speed)))
                await client.ask(HOST, SetPace("brisk" if world.brisk else "steady"))


async def _verdict(client: Client, after: dict[str, int], numbers: list[str]) -> None:
    for post in client.line.posts.values():
        colours, seen = defaultdict(list), set()
        for entry in await client.entries(post.id, after[post.id]):
            match PostEntry.read(entry.words):
                case WindowTurned(window, colour):
                    colours[window].append(colour)
                case TrainSeen(train, "cleared"):
                    seen.add(train)
        used = (name for name, window in post.windows.items() if window.direction == WAY)
        cycled = all(colours[name][-2:] == ["red", "white"] for name in used)
        if not (seen >= {*numbers} and cycled and (await client.readings(post.id)).at_rest):
            raise Refused(say("demo-failed", post=post.name))
