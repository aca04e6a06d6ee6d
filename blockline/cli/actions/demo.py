"""A train each way under automatic keepers, told as it happens."""

from collections import defaultdict
from contextlib import AsyncExitStack, suppress

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.rule import Rule
from rich.text import Text

from blockline.i18n import say
from blockline.live.children import STARTING
from blockline.live.client import Client, accepted
from blockline.views.diagram import overview
from blockline.views.entries import worth_telling
from blockline.views.timeline import told
from protocol.clock import show_time
from protocol.commands.block import Auto, Manual
from protocol.commands.host import BookTrain, CallTrain, Run, SetPace, SetSpeed
from protocol.entries import PostEntry, TrainSeen, WindowTurned
from protocol.errors import Refused, Trouble
from protocol.i18n import printable
from protocol.line.model import DIRECTIONS, Line
from protocol.messages import ClockMessage, Entry
from protocol.topics import HOST


def _journey(line: Line) -> float:
    return max(sum(signal.running for signal in line.track(d)) for d in DIRECTIONS)


def usual_speed(line: Line) -> int:
    """The speed at which the slower train takes about half a minute."""
    return min(max(1, round(_journey(line) / 25)), 200)


async def run_demo(client: Client, speed: int, console: Console) -> None:
    """Raises `Refused` unless the posts' own registers and readings show both trains through."""
    line, liveness = client.line, client.liveness
    before = {post: await client.readings(post, STARTING) for post in line.posts}
    await client.sync(HOST, STARTING)

    def narrate(party: str, message: object) -> None:
        if isinstance(message, Entry) and worth_telling(line, party, message):
            console.print(told(line, party, message), soft_wrap=not console.is_terminal)

    def picture() -> RenderableType:
        title = Text(f"{printable(line.title)}   {show_time(client.now)}   ×{speed}")
        posts = {post: liveness.live(post) for post in line.posts}
        width = min(console.width, 110)
        return Group(Rule(title), overview(line, posts, client.trains, client.now, width))

    async with AsyncExitStack() as stack:
        stack.push_async_callback(
            _give_back, client, {p: r.keeper for p, r in before.items()}, client.world
        )
        live = None
        if console.is_terminal:
            live = stack.enter_context(Live(console=console, auto_refresh=False))
        client.listeners.append(narrate)
        for post in line.posts:
            accepted(await client.ask(post, Auto()))
        for command in (SetPace("steady"), SetSpeed(speed), Run()):
            accepted(await client.ask(HOST, command))
        calls = [accepted(await client.ask(HOST, CallTrain(d))).command or "" for d in DIRECTIONS]
        numbers = [
            booked.train for call in calls if (booked := BookTrain.read(tuple(call.split())))
        ]

        def done() -> bool:
            out = (
                [t for t in client.trains.trains if t.status != "arrived"] if client.trains else [1]
            )
            return not out and all((r := liveness.live(post)) and r.at_rest for post in line.posts)

        deadline = client.now + 4 * _journey(line) + 3600 + 10 * speed
        while not await client.until(done, 0.1) and client.now < deadline:
            if not await client.until(lambda: liveness.alive(HOST), STARTING):
                raise client.unreachable(HOST)
            if live:
                live.update(picture(), refresh=True)
        if live:
            live.update(picture(), refresh=True)
    await _verdict(client, {post: r.entries for post, r in before.items()}, numbers)
    verdict = Text(str(say("demo-done", *numbers)), "bold green")
    console.print(verdict, soft_wrap=not console.is_terminal)


async def _verdict(client: Client, after: dict[str, int], numbers: list[str]) -> None:
    for post in client.line.posts.values():
        colours, seen = defaultdict(list), set()
        for entry in await client.entries(post.id, after[post.id]):
            match PostEntry.read(entry.words):
                case WindowTurned(window, colour):
                    colours[window].append(colour)
                case TrainSeen(train, "cleared"):
                    seen.add(train)
        cycled = all(colours[window][-2:] == ["red", "white"] for window in post.windows)
        if not (seen >= {*numbers} and cycled and (await client.readings(post.id)).at_rest):
            raise Refused(say("demo-failed", post=post.name))


async def _give_back(client: Client, keepers: dict[str, str], world: ClockMessage | None) -> None:
    """An attached line is left with the keepers and the clock that it had."""
    client.listeners.clear()
    with suppress(Trouble):
        for post in (post for post, keeper in keepers.items() if keeper == "manual"):
            await client.ask(post, Manual())
        if world:
            await client.ask(HOST, SetSpeed(round(world.set_speed)))
            await client.ask(HOST, SetPace("brisk" if world.brisk else "steady"))
