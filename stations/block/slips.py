"""A keeper's slips: acts that the apparatus allows and the rules do not.

Each is judged as it is made, by what the keeper could have known. It is kept until its instrument
is in order again, for the hints and for the story of an incident.
"""

from collections.abc import Callable

from protocol.commands.block import Block, BlockAlone, Bulletin, Dispatch, Open
from protocol.i18n import OURS
from protocol.messages import Slip
from protocol.readings import Seen
from stations.block import tally
from stations.block.memory import block_has_failed
from stations.block.recovery import in_order, waited_out
from stations.block.tally import BANKERS
from stations.citations import cite, of_dispatch, of_line_clear
from stations.frame.positions import FrameView
from stations.handles import Draft, Side, Step

KEPT = 3
ARTICLES: dict[str, str | Callable[[Side], str]] = {
    "sent-into-train": "1",
    "sent-against-train": "22",
    "sent-behind-works": "21",
    "sent-unasked": "22",
    "sent-without-line-clear": lambda s: of_dispatch(s, None),
    "caution-without-cause": "24",
    "opened-under-vertical": "25",
    "opened-for-engine": "20",
    "left-open-for-works": "21",
    "closed-before-train": "25",
    "closed-before-contact": "12",
    "closed-unused": "25",
    "blocked-early": "25",
    "blocked-for-no-train": "25",
    "freed-early": "12",
    "freed-under-engine": "20",
    "released-early": "24",
    "vertical-without-cause": "11",
    "false-line-clear": lambda s: of_line_clear(s, None),
    "false-advice": OURS,
    "disc-without-engine": "20",
    "disc-before-train": "20",
    "crossed-before-train": "20",
    "disc-opened-on-engine": "20",
    "admitted-onto-train": lambda s: cite(s, "6-look", of_frame=True),
}
SEAL = "released-early"
# These cost time and seals, and never put a train in another's way.
HARMLESS = {kind for kind in ARTICLES if kind.startswith(("closed-", "blocked-"))}
HARMLESS |= {"opened-under-vertical", "left-open-for-works"}
HARMLESS |= {"disc-without-engine", "disc-before-train"}


def record(s: Draft, kind: str) -> None:
    others = (old for old in s.watch.slips if old.kind != kind)
    rule = ARTICLES[kind]
    article = cite(s, rule if isinstance(rule, str) else rule(s))
    s.watch.slips = (*others, Slip(s.post.id, s.now, kind, s.name, article))[-KEPT:]


# Each of these judges a command before it takes effect, and names the slip if it is one.


def releasing(s: Side, _: object) -> str | None:
    return None if s.watch.gone or s.empty_cycle or s.state.disc != "open" else SEAL


def isolating(s: Side, _: object) -> str | None:
    cause = s.state.night or s.desk.suspended or s.desk.vertical_at
    return None if cause else "vertical-without-cause"


def giving_line_clear(s: Side, _: object) -> str | None:
    return None if tally.line_is_clear(s) else "false-line-clear"


def advising(s: Side, _: object) -> str | None:
    return None if (tally.section_empty(s) if s.rear else tally.track_empty(s)) else "false-advice"


def _engine(s: Side) -> bool:
    return any(train.kind in BANKERS for train in s.watch.trains)


def closing_disc(s: Side, _: object) -> str | None:
    if not _engine(s.facing):
        return "disc-without-engine"
    return "disc-before-train" if tally.announced(s) else None


def opening_disc(s: Side, _: object) -> str | None:
    return "disc-opened-on-engine" if _engine(s) else None


def crossing(s: Side, _: object) -> str | None:
    return "crossed-before-train" if _engine(s) and s.facing.watch.trains else None


def letting_by(s: Side, command: Open | Bulletin | Dispatch) -> str | None:
    if isinstance(command, Open) and s.gear.arm == "vertical":
        return "opened-under-vertical"
    if not s.ahead:  # only the keeper's eyes guard a frame's platform track
        occupied = s.post.frame and FrameView(s.post, s.state).at_platform(s.name)
        return "admitted-onto-train" if occupied else None
    train = s.standing or next(iter(s.watch.trains), None)
    by_telegraph = isinstance(command, Dispatch) and not s.rear
    if not s.rear and (kind := _leaving_station(s, train, by_telegraph)):
        return kind
    if isinstance(command, Bulletin) and command.caution:
        cause = waited_out(s) or block_has_failed(s)
        return None if s.rear and cause else "caution-without-cause"
    kinds = {t.kind for t in s.watch.trains}
    if isinstance(command, Open) and kinds == {"engine-onward"} and not tally.coming(s):
        return "opened-for-engine"
    # An engine that stands by the box is past the signal, so it is never the one opened for.
    meant = None if isinstance(command, Open) and s.instrument.direction == "odd" else train
    behind_engine = any(t.kind in BANKERS and t is not meant for t in s.watch.trains)
    occupied_ahead = not (tally.section_empty(s) or by_telegraph)
    if occupied_ahead or behind_engine:
        return "sent-into-train"
    for_works = isinstance(command, Bulletin) and s.rear and train and train.kind == "works"
    return "left-open-for-works" if for_works and s.gear.winch == "clear" else None


def _leaving_station(s: Side, train: Seen | None, by_telegraph: bool) -> str | None:
    opposite = s.facing.told_station
    if train and train.kind == "wrong-line":
        if not (s.desk.answer and tally.all_in(s.facing)):
            return "sent-unasked"
    elif s.facing.desk.promised or (opposite and opposite.wrong_line == "out"):
        return "sent-against-train"
    if tally.works_out(s):
        return "sent-behind-works"
    cleared = s.desk.answer and tally.track_empty(s)
    return "sent-without-line-clear" if by_telegraph and not cleared else None


def closing(s: Side, _: object) -> str | None:
    trains = s.watch.trains
    if s.rear and any(train.phase == "passed" for train in trains):
        return "closed-before-contact"
    if not s.ahead or s.watch.taken or s.gear.arm != "clear" or s.desk.suspended or s.empty_cycle:
        return None
    if any(train.kind == "works" for train in trains) and s.rear:
        return None  # art. 21: it passes the closed semaphore
    return "closed-before-train" if trains or tally.coming(s) else "closed-unused"


def blocking(s: Side, command: Block) -> str | None:
    alone = isinstance(command, BlockAlone)
    if s.gear.lever != "up" or (s.empty_cycle and not alone):
        return None
    if s.rear and not alone and tally.coming(s):
        return "freed-early"
    if not alone and any(train.kind == "engine-onward" for train in s.watch.trains):
        return "freed-under-engine"
    if s.watch.gone:
        return None
    return "blocked-early" if s.watch.trains else "blocked-for-no-train"


def review(step: Step) -> None:
    """Every instrument that has a slip, since work at another may be what puts it right."""
    for name, watch in step.state.watch.items():
        if watch.slips and _put_right(s := step.side(name)):
            # A small window that was turned white by hand stays so until the next blocking.
            primed = s.gear.contact_made
            s.watch.slips = tuple(x for x in s.watch.slips if primed and x.kind == SEAL)


def _put_right(s: Side) -> bool:
    gear, watch, state = s.gear, s.watch, s.state
    trains = watch.trains or watch.sent or watch.abroad or tally.coming(s)
    normal = gear.winch == gear.arm == "stop" or state.night or state.switched_out
    spare = gear.dislocated or s.desk.suspended or state.disc != "open"
    ahead = in_order(s) if s.ahead else tally.all_in(s) and not s.desk.promised
    return normal and ahead and not (trains or spare) and tally.condition(s) == "rest"
