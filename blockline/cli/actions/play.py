"""`blockline play`: one post for a person, automatic neighbours, and trains that keep coming."""

from collections import deque
from functools import partial
from itertools import cycle
from pathlib import Path

from blockline.cli.actions.post import open_post
from blockline.cli.options import warn
from blockline.host.timetable import read_timetable
from blockline.host.traffic.course import course_name, courses
from blockline.i18n import say
from blockline.live.children import Children, fresh_line
from blockline.live.site import STARTING, Site
from blockline.terminal.run import run_panel
from protocol.commands.host import CallTrain
from protocol.i18n import Phrase
from protocol.line.model import OPPOSITE, Direction, Line, Post
from protocol.topics import HOST

ALONE = 2  # trains that come one at a time, before they begin to cross
_AT_A_FRAME = ("ordinary", "branch", "through", "ordinary", "goods", "through", "branch")


async def play(
    site: Site, post: Post, timetable: Path | None, speed: int | None, notices: deque[Phrase]
) -> None:
    if timetable:
        warnings: list[str] = []
        read_timetable(timetable, site.line, warnings.append)  # told here, and not in a log
        for warning in warnings:
            warn(warning)  # it is still there once the panel has closed
        notices += [say("as-it-is", " ".join(warnings))] if warnings else []
    options = ["--speed", str(speed)] if speed else ["--brisk"]
    options += ["--timetable", str(timetable)] if timetable else []
    others = [name for name in site.line.posts if name != post.id]
    async with fresh_line(site, others, options, auto=True) as children:
        with open_post(children.site, post, auto=False, start_host=False) as local:
            await run_panel(
                local,
                STARTING,
                inbox=notices,
                until=None if timetable else send_trains(children, post),
            )


def _soonest(line: Line, post: Post) -> Direction:
    """The direction whose trains start nearest to this post."""
    index = list(line.posts).index(post.id)
    return "odd" if 2 * index < len(line.posts) - 1 else "even"


async def send_trains(children: Children, post: Post) -> None:
    """Each way in turn, and never a second train while one is still running that way."""
    client, line = children.client, children.site.line
    direction, kinds = _soonest(line, post), _AT_A_FRAME if post.frame else ("ordinary",)

    def wanted(number: int, direction: str) -> bool:
        if not (client.trains and client.liveness.live(post.id)):
            return False
        out = {train.direction for train in client.trains.trains if train.status != "arrived"}
        return direction not in out and (number >= ALONE or not out)

    for number, kind in enumerate(cycle(kinds)):
        while not await client.until(partial(wanted, number, direction), 1):
            children.check()
        if course_name(direction, kind) in courses(line):
            await client.ask(HOST, CallTrain(direction, kind), STARTING)
            await client.sync(HOST, STARTING)  # so that `client.trains` holds the new one
        direction = OPPOSITE[direction]
