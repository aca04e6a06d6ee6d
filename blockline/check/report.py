"""Runs every exploration of a line, and says what each found."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from blockline.check.block import TRAINS, Stretch, stretches
from blockline.check.frame import Piece, pieces
from blockline.check.search import Finding
from blockline.i18n import say
from blockline.views.progress import show_progress
from protocol.errors import BadInput, Refused
from protocol.i18n import Phrase, printable
from protocol.line.model import Line
from stations.rules import RULES


def _exploring(what: Phrase, states: int) -> None:
    show_progress(say("check-progress", what=what, states=states))


def idle_locks(line: Line, refusals: set[str]) -> list[str]:
    """The line's locks that refused nothing, and of which the proof therefore says nothing."""
    frames = any(post.frame for post in line.posts.values())
    locks = (lock for rule in RULES.values() for lock in rule.locks if frames or not lock.of_frame)
    return sorted({lock.code for lock in locks} - refusals)


def findings(line: Line) -> Iterator[tuple[Phrase, Finding]]:
    for signals in stretches(line):
        stretch = Stretch(line, signals)
        names = " – ".join(printable(line.posts[signal.post].name) for signal in signals)
        what = say("check-block", stretch.direction, names, stride=stretch.stride)
        yield what, stretch.explore(partial(_exploring, what))
    for post in line.posts.values():
        if post.frame:
            each = [Piece(line, post, *piece).explore() for piece in pieces(post.frame)]
            drills = (found.drill for found in each if found.drill)
            # Not every frame has a siding for a goods train to start from.
            shortest = min(drills, key=lambda d: ("goods" in " ".join(d), len(d)), default=[])
            whole = Finding(sum(f.states for f in each), all(f.reached for f in each), shortest)
            whole.refusals = {code for found in each for code in found.refusals}
            yield say("check-frame", printable(post.name), pieces=len(each)), whole


def check(line: Line, source: str, out: Path, tell: Callable[[Phrase], None]) -> None:
    """Raises `Refused` at the first violation, having written its drill to `out`."""
    tell(say("check-bounds", trains=TRAINS))
    total, refusals = 0, set()
    for what, found in findings(line):
        show_progress()
        total += found.states
        refusals |= found.refusals
        if found.drill:
            try:
                out.write_text("\n".join((f"line {source}", *found.drill, "")), "utf-8")
            except OSError as error:
                raise BadInput(say("check-unwritten", file=out, cause=error.strerror)) from None
            raise Refused(say("check-violated", what=what, steps=len(found.drill), file=out))
        if not found.reached:
            raise Refused(say("check-stuck", what=what))
        tell(say(f"{what.key}-holds", what=what, states=found.states))
    tell(say("check-idle", locks=", ".join(idle_locks(line, refusals))))
    tell(say("check-total", states=total))
