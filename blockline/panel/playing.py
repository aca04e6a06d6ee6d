"""`blockline play`: one post for a person, automatic neighbours, and trains that keep coming."""

from functools import partial
from itertools import cycle
from pathlib import Path

from blockline.crew import STARTING, Crew, fresh_line
from blockline.host.core.course import course_name, courses
from blockline.panel import run_panel
from blockline.place import Place
from blockline.posting import open_post
from blockline.timetable import read_timetable
from protocol.line import OPPOSITE, Direction, Line, Post
from protocol.topics import HOST

ALONE = 2  # trains that come one at a time, before they begin to cross
_AT_A_FRAME = ("ordinary", "branch", "through", "ordinary", "goods", "through", "branch")


async def play(place: Place, post: Post, timetable: Path | None, speed: int | None) -> None:
    if timetable:
        read_timetable(timetable, place.line)  # its mistakes are told here, and not in a log
    options = ["--speed", str(speed)] if speed else ["--brisk"]
    options += ["--timetable", str(timetable)] if timetable else []
    others = [name for name in place.line.posts if name != post.id]
    async with fresh_line(place, others, options, auto=True) as crew:
        with open_post(crew.place, post, auto=False, start_host=False) as process:
            await run_panel(process, STARTING, until=None if timetable else send_trains(crew, post))


def _soonest(line: Line, post: Post) -> Direction:
    """The direction whose trains start nearest to this post."""
    index = list(line.posts).index(post.id)
    return "odd" if 2 * index < len(line.posts) - 1 else "even"


async def send_trains(crew: Crew, post: Post) -> None:
    """Each way in turn, and never a second train while one is still running that way."""
    client, line = crew.client, crew.place.line
    direction, kinds = _soonest(line, post), _AT_A_FRAME if post.frame else ("ordinary",)

    def wanted(number: int, direction: str) -> bool:
        if not (client.trains and client.roster.live(post.id)):
            return False
        out = {train.direction for train in client.trains.trains if train.status != "arrived"}
        return direction not in out and (number >= ALONE or not out)

    for number, kind in enumerate(cycle(kinds)):
        while not await client.until(partial(wanted, number, direction), 1):
            crew.check()
        if course_name(direction, kind) in courses(line):
            await client.ask(HOST, f"call {direction} {kind}", STARTING)
            await client.sync(HOST, STARTING)  # so that `client.trains` holds the new one
        direction = OPPOSITE[direction]
