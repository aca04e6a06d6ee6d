"""Runs every exploration of a line, and says what each found."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from blockline.check.block import TRAINS, Stretch, stretches, stride
from blockline.check.frame import Piece, pieces
from blockline.check.search import Finding
from blockline.cores import on_every_core
from blockline.i18n import say
from blockline.views.progress import show_progress
from protocol.errors import BadInput, Refused
from protocol.i18n import Phrase, printable
from protocol.line.model import Instrument, Line
from stations.rules import RULES


def _name(line: Line, signals: list[Instrument]) -> Phrase:
    names = " – ".join(printable(line.posts[signal.post].name) for signal in signals)
    return say("check-block", signals[0].direction, names, stride=stride(signals))


def _explore(line: Line, job: tuple[str, list[Instrument]]) -> Finding:
    name, signals = job
    return Stretch(line, signals).explore(lambda states: show_progress(f"{name}: {states:,}…"))


def idle_locks(line: Line, refusals: set[str]) -> list[str]:
    """The line's locks that refused nothing, and of which the proof therefore says nothing."""
    frames = any(post.frame for post in line.posts.values())
    locks = (lock for rule in RULES.values() for lock in rule.locks if frames or not lock.of_frame)
    return sorted({lock.code for lock in locks} - refusals)


def findings(line: Line) -> Iterator[tuple[Phrase, Finding]]:
    found = [(_name(line, signals), signals) for signals in stretches(line)]
    jobs = [(str(what), signals) for what, signals in found]  # worded here, in this language
    with closing(on_every_core(partial(_explore, line), jobs, worth_a_process=1)) as explored:
        yield from zip((what for what, _ in found), explored, strict=True)
    for post in line.posts.values():
        if post.frame:
            each = [Piece(line, post, *piece).explore() for piece in pieces(post.frame)]
            drills = (f.drill for f in each if f.drill)
            # Not every frame has a siding for a goods train to start from.
            shortest = min(drills, key=lambda d: ("goods" in " ".join(d), len(d)), default=[])
            whole = Finding(sum(f.states for f in each), all(f.reached for f in each), shortest)
            whole.refusals = {code for f in each for code in f.refusals}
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
