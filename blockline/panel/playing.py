"""`blockline play`: one post for a person, automatic neighbours, and trains that keep coming."""

from itertools import count
from pathlib import Path

from blockline.crew import STARTING, Crew, fresh_line
from blockline.panel import run_panel
from blockline.place import Place
from blockline.posting import open_post
from protocol.line import OPPOSITE, Direction, Line, Post
from protocol.topics import HOST

ALONE = 2  # trains that come one at a time, before they begin to cross


async def play(place: Place, post: Post, timetable: Path | None, speed: int | None) -> None:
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
    """Each way in turn, and never a second train while the player still has one that way."""
    client, direction = crew.client, _soonest(crew.place.line, post)

    def wanted(number: int, direction: str) -> bool:
        if not (client.trains and client.roster.live(post.id)):
            return False
        out = {train.direction for train in client.trains.trains if train.status != "arrived"}
        return direction not in out and (number >= ALONE or not out)

    for number in count():
        while not await client.until(lambda n=number, d=direction: wanted(n, d), 1):  # type: ignore[misc]
            crew.check()
        await client.ask(HOST, f"call {direction}", STARTING)
        await client.sync(HOST, STARTING)  # so that `client.trains` holds the new one
        direction = OPPOSITE[direction]
