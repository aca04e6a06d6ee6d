"""The marks along a track at which something can happen to a train."""

from typing import Literal, NamedTuple

from protocol.line.model import DIRECTIONS, Direction, Instrument, Line, Post, along

SIGHT = 600.0  # metres before the signal at which a keeper sees a train
SIGHT_AT_FRAME = 1200.0  # before the distant signal
DISC = 130.0  # before the post (art. 20)
BRANCH_SPEED = 30 / 3.6


class Mark(NamedTuple):
    x: float
    kind: Literal["platform", "sight", "disc", "spare", "signal", "box", "contact", "stop", "end"]
    at: Instrument


def course_name(direction: str, kind: str) -> str:
    return f"{direction} {kind}" if kind in ("branch", "goods") else direction


def courses(line: Line) -> dict[str, list[Mark]]:
    """The two tracks, and the courses of trains that start or end at a station with a frame."""
    found: dict[str, list[Mark]] = {d: _track(line, d) for d in DIRECTIONS}
    post = next((post for post in line.posts.values() if post.frame), None)
    if not (post and post.frame):
        return found
    for name, signal in post.frame.signals.items():
        marks = found[signal.direction]
        if not (signal.window or signal.through):
            found[f"{signal.direction} branch"] = _branch(post, name)
        elif len(post.frame.routes_of(name)) > 1:
            start = marks.index(
                Mark(along(signal.direction, post.km), "platform", post.instruments[name])
            )
            found[f"{signal.direction} goods"] = marks[start:]
    return found


def _track(line: Line, direction: Direction) -> list[Mark]:
    marks: list[Mark] = []
    for at in line.track(direction):
        post = line.posts[at.post]
        box = along(direction, post.km)
        if not at.rear:
            marks += [Mark(box, "stop", at)] if marks else []
            marks += [Mark(box, "platform", at), Mark(at.signal_at, "signal", at)]
            continue
        sight = at.signal_at - (SIGHT_AT_FRAME if post.frame else SIGHT)
        marks.append(Mark(max(sight, (marks[-1].x + at.signal_at) / 2), "sight", at))
        spare = at.through and at.rear.name in post.contacts
        if spare and direction == "even":
            marks += [Mark(box - DISC, "disc", at), Mark(box, "spare", at)]
        marks.append(Mark(at.signal_at, "signal", at))
        if spare and direction == "odd":
            marks += [Mark(at.signal_at + 5, "spare", at), Mark(box, "box", at)]
        marks.append(Mark(at.contact_at, "contact", at))
    marks.append(Mark(box, "end", at))
    # On a short line the fixed distances overlap; the order is what counts.
    for n in range(len(marks) - 2, -1, -1):
        marks[n] = marks[n]._replace(x=min(marks[n].x, marks[n + 1].x))
    return marks


def _branch(post: Post, name: str) -> list[Mark]:
    """The branch has no block. Only its last or first kilometre is run."""
    assert post.frame
    signal = post.frame.signals[name]
    box, inward = along(signal.direction, post.km), signal.kind == "entry"
    x = box + (-450 if inward else 300)
    at = Instrument(
        name=name,
        post=post.id,
        direction=signal.direction,
        rear=None,
        ahead=None,
        treadle=signal.treadle,
        contact=None,
        signal_at=x,
        contact_at=x + 300,
        speed=BRANCH_SPEED,
        running=0.0,
        station=post.id,
        to_station=0.0,
        sections=0,
    )
    first = Mark(x - SIGHT, "sight", at) if inward else Mark(box, "platform", at)
    # A train that comes in is done with only once it stands at its place (1917, art. 6d).
    done = Mark(x + (450 if inward else 300), "contact", at)
    return [first, Mark(x, "signal", at), done, Mark(x + 450, "end", at)]
