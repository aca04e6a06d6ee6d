"""The marks along a track at which something can happen to a train."""

from typing import Literal, NamedTuple

from protocol.line import Direction, Instrument, Line, along

SIGHT = 600.0  # metres before the signal at which a keeper sees a train
DISC = 130.0  # before the post (art. 20)


class Mark(NamedTuple):
    x: float
    kind: Literal["platform", "sight", "disc", "spare", "signal", "box", "contact", "end"]
    at: Instrument


def course(line: Line, direction: Direction) -> list[Mark]:
    marks: list[Mark] = []
    for at in line.track(direction):
        post = line.posts[at.post]
        box, spare = (
            along(direction, post.km),
            bool(at.through and at.rear and at.rear.name in post.contacts),
        )
        if not at.rear:
            marks += [Mark(box, "platform", at), Mark(at.signal_at, "signal", at)]
            continue
        marks.append(Mark(max(at.signal_at - SIGHT, (marks[-1].x + at.signal_at) / 2), "sight", at))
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
