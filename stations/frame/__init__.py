"""A station frame: an interlocking driven by the locking table in `protocol/frames`."""

from protocol.commands import FRAME_FAULTS
from protocol.errors import Refused
from protocol.grammar import Words
from protocol.line.model import Post
from protocol.messages import Sighting
from stations import say
from stations.block import slips
from stations.frame import faults, levers, locks, works
from stations.frame.view import FrameView
from stations.side import Step

_ARTICLES = {
    **dict.fromkeys(("points", "route", "open", "close"), "5"),
    **dict.fromkeys(("wind", "alarm", "replace", "light"), "1"),
    **dict.fromkeys(("uncouple", "couple", "wedge"), "13"),
    **dict.fromkeys(("inspect", "bulletin"), "14"),
    "treadle": "10",
    "pedal": "2",
    "padlock": "8",
    "shunt": "9",
    "repair": "12",
    "report": "15",
}


def _view(step: Step) -> FrameView:
    if step.state.frame:
        step.state.frame = step.state.frame.copy()
    return FrameView(step.post, step.state, step.now)


def owns(post: Post, words: Words) -> bool:
    """Whether a command is the frame's alone, and no business of the block."""
    if words[0] in ("open", "close", "bulletin", "treadle", "repair"):
        return words[1] not in post.instruments
    if words[0] in ("fault", "cure"):
        return words[1] in FRAME_FAULTS
    return words[:2] == ("report", "irregularity") or (
        words[0] in (*_ARTICLES, "works", "warn") and words[0] != "report"
    )


def check(step: Step, words: Words) -> None:
    view = FrameView(step.post, step.state, step.now)
    if found := locks.holding(view, words):
        lock, name, which = found
        article = lock.article if ":" in lock.article else view.table.article(lock.article)
        raise Refused(say(f"refused-{lock.code}", name=name, which=which), lock.code, article)


def notice(step: Step, words: Words) -> None:
    """The one slip that is the frame's own: only the keeper's eyes guard a platform track."""
    v = FrameView(step.post, step.state)
    entry = words[0] in ("open", "bulletin") and words[1] in step.post.instruments
    if entry and v.table.signals[words[1]].kind == "entry" and v.at_platform(words[1]):
        slips.record(step, step.side(words[1]), "admitted-onto-train")


def command(step: Step, words: Words) -> None:
    """A command that the frame owns."""
    check(step, words)
    notice(step, words)
    view = _view(step)
    if words[0] in ("fault", "cure"):
        faults.lay(step, view, words)
    else:
        paperwork = words[0] in ("works", "warn")
        written = works.do(view, words) if paperwork else levers.do(step, view, words)
        article = works.ARTICLE if paperwork else view.table.article(_ARTICLES[words[0]])
        step.note(*written, article=article, by_keeper=words[0] not in ("treadle", "pedal"))
    step.state.seq += 1


def follow(step: Step, words: Words) -> None:
    """A crank that has a field of the block has moved."""
    if words[0] in ("open", "close"):
        levers.crank_moved(step, _view(step), words[1])


def saw_train(step: Step, sight: Sighting) -> None:
    levers.saw_train(step, _view(step), sight)
