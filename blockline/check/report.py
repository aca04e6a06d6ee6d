"""Runs every exploration of a line, and says what each found."""

from collections.abc import Callable, Iterator
from pathlib import Path

from blockline.check.block import TRAINS, Stretch, stretches
from blockline.check.frame import Piece, pieces
from blockline.check.search import Finding
from blockline.i18n import say
from protocol.errors import BadInput, Refused
from protocol.i18n import Phrase, printable
from protocol.line.model import Line


def findings(line: Line) -> Iterator[tuple[Phrase, Finding]]:
    for signals in stretches(line):
        stretch = Stretch(line, signals)
        names = " – ".join(printable(line.posts[signal.post].name) for signal in signals)
        found = stretch.explore()
        yield say("check-block", stretch.direction, names, stride=stretch.stride), found
    for post in line.posts.values():
        if post.frame:
            each = [Piece(line, post, *piece).explore() for piece in pieces(post.frame)]
            drills = (found.drill for found in each if found.drill)
            # Not every frame has a siding for a goods train to start from.
            shortest = min(drills, key=lambda d: ("goods" in " ".join(d), len(d)), default=[])
            whole = Finding(sum(f.states for f in each), all(f.reached for f in each), shortest)
            yield say("check-frame", printable(post.name), pieces=len(each)), whole


def check(line: Line, source: str, out: Path, tell: Callable[[Phrase], None]) -> None:
    """Raises `Refused` at the first violation, having written its drill to `out`."""
    tell(say("check-bounds", trains=TRAINS))
    total = 0
    for what, found in findings(line):
        total += found.states
        if found.drill:
            try:
                out.write_text("\n".join((f"line {source}", *found.drill, "")), "utf-8")
            except OSError as error:
                raise BadInput(say("check-unwritten", file=out, cause=error.strerror)) from None
            raise Refused(say("check-violated", what=what, steps=len(found.drill), file=out))
        if not found.reached:
            raise Refused(say("check-stuck", what=what))
        tell(say(f"{what.key}-holds", what=what, states=found.states))
    tell(say("check-total", states=total))
