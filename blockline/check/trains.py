"""Asks the host's own driver whether a train goes on, and what the post is told of it."""

from collections.abc import Sequence

from blockline.host.state import HostState, Train
from blockline.host.traffic.course import Mark, courses
from blockline.host.traffic.driving import Driving
from blockline.host.traffic.trackside import Trackside
from protocol.commands.base import TrainEvent
from protocol.line.model import Instrument, Line
from protocol.parsers import post_parser
from protocol.readings import Lineside
from stations.inputs import FromTrack

Leg = tuple[int, ...]  # places in the course, up to a signal or a contact: one `advance`


def legs(line: Line, signals: Sequence[Instrument]) -> list[tuple[int, Leg]]:
    """The way past these signals, each leg with the number of its post among them."""
    found: list[tuple[int, Leg]] = []
    course = courses(line)[signals[0].direction]
    for n, signal in enumerate(signals):
        leg: Leg = ()
        for place in (place for place, mark in enumerate(course) if mark.at == signal):
            leg += (place,)
            if course[place].kind in ("signal", "contact"):
                found.append((n, leg))
                leg = ()
    return found


def next_mark(line: Line, direction: str, place: int, view: Lineside) -> list[FromTrack] | None:
    """What the post is told as a lone train passes one mark. None if the driver stays there."""
    state = HostState("check")
    driving = Driving(line, state, Trackside(state, lambda _: view), lambda now, entry: None)
    mark: Mark = driving.courses[direction][place]
    # Moved by hand, a train takes any clear arm, even one that was cleared for the train before.
    train = Train("1", 1, mark.at.direction, direction, "ordinary", mark.x, 0.0, mark=place)
    train.advancing = train.stood = True
    if not driving.pass_mark(train, mark, 0.0):
        return None
    parser, told = post_parser(line, line.posts[mark.at.post]), []
    for event in state.pending.get(mark.at.post, ()):
        struck = parser.parse(event.strike) if event.strike else None
        told.append(
            FromTrack(state.world, event, struck if isinstance(struck, TrainEvent) else None)
        )
    return told
