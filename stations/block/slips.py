"""A keeper's slips: acts that the apparatus allows and the rules do not.

Each is judged as it is made, by what the keeper could have known. It is kept until its instrument
is in order again, for the hints and for the story of an incident.
"""

from protocol.grammar import Words
from protocol.messages import Slip
from stations.block import tally
from stations.block.memory import UNANSWERED
from stations.block.recovery import fallback_at, in_order
from stations.block.tally import BANKERS
from stations.side import Side, Step

KEPT = 3
ARTICLES = {
    "sent-into-train": "1",
    "sent-against-train": "22",
    "sent-behind-works": "21",
    "sent-unasked": "22",
    "sent-without-line-clear": "24",
    "caution-without-cause": "24",
    "opened-under-vertical": "25",
    "closed-before-train": "25",
    "closed-before-contact": "12",
    "closed-unused": "25",
    "blocked-early": "25",
    "blocked-for-no-train": "25",
    "freed-early": "12",
    "freed-under-engine": "20",
    "released-early": "24",
    "vertical-without-cause": "11",
    "false-line-clear": "24",
    "false-advice": "",  # the lineman is ours
    "disc-without-engine": "20",
    "crossed-before-train": "20",
    "disc-opened-on-engine": "20",
    "admitted-onto-train": "1917:5",
}
SEAL = "released-early"
# These cost time and seals, and never put a train in another's way.
HARMLESS = {kind for kind in ARTICLES if kind.startswith(("closed-", "blocked-"))}
HARMLESS |= {"opened-under-vertical", "disc-without-engine"}


def notice(step: Step, s: Side, command: Words) -> None:
    """Called before a command takes effect."""
    if not s.blind and (kind := _judge(step, s, command)):
        record(step, s, kind)


def record(step: Step, s: Side, kind: str) -> None:
    slip = Slip(step.post.id, step.now, (kind, s.name), ARTICLES[kind])
    others = (old for old in s.watch.slips if old.words != slip.words)
    s.watch.slips = (*others, slip)[-KEPT:]


def _judge(step: Step, s: Side, command: Words) -> str | None:
    engines = any(train.kind in BANKERS for train in s.watch.trains)
    match command:
        case ("open", _) if s.gear.arm == "vertical":
            return "opened-under-vertical"
        case ("open" | "bulletin" | "dispatch", *_) if s.ahead:
            return _sending(step, s, command)
        case ("close", _):
            return _closing(s)
        case ("block", _, *rest) if s.gear.lever == "up":
            return _blocking(s, "alone" in rest)
        case ("release", _) if not (s.watch.gone or s.empty_cycle or s.state.disc != "open"):
            return SEAL
        case ("isolate", _) if not (s.state.night or s.desk.suspended or s.desk.vertical_at):
            return "vertical-without-cause"
        case ("telegraph", _, "clear") if not tally.all_in(s):
            return "false-line-clear"
        case ("advise", _) if not (tally.section_empty(s) if s.rear else tally.track_empty(s)):
            return "false-advice"
        case ("disc", "close") if not any(t.kind in BANKERS for t in s.facing.watch.trains):
            return "disc-without-engine"
        case ("disc", "open") if engines:
            return "disc-opened-on-engine"
        case ("crossover", "reverse") if engines and s.facing.watch.trains:
            return "crossed-before-train"
    return None


def _sending(step: Step, s: Side, command: Words) -> str | None:
    caution, calls = "caution" in command, s.watch.overdue
    train = s.standing or next(iter(s.watch.trains), None)
    if not s.rear:
        opposite = s.facing.told_station
        if train and train.kind == "wrong-line":
            if not (s.desk.answer and tally.all_in(s.facing)):
                return "sent-unasked"
        elif opposite and opposite.wrong_line == "out":
            return "sent-against-train"
        if tally.works_out(s):
            return "sent-behind-works"
        if command[0] == "dispatch" and not (s.desk.answer and tally.track_empty(s)):
            return "sent-without-line-clear"
    if caution:
        limit = fallback_at(s)
        waited = (calls and calls.made >= UNANSWERED) or (limit is not None and limit <= step.now)
        given_up = s.desk.suspended or s.gear.arm == "vertical" or (train and train.outside)
        return None if s.rear and (waited or given_up) else "caution-without-cause"
    behind_engine = any(t.kind in BANKERS and t is not train for t in s.watch.trains)
    by_telegraph = command[0] == "dispatch" and not s.rear
    occupied = not (tally.section_empty(s) or by_telegraph) or (train and behind_engine)
    return "sent-into-train" if occupied else None


def _closing(s: Side) -> str | None:
    trains = s.watch.trains
    if s.rear and any(train.phase == "passed" for train in trains):
        return "closed-before-contact"
    if not s.ahead or s.watch.taken or s.gear.arm != "clear" or s.desk.suspended or s.empty_cycle:
        return None
    if any(train.kind == "works" for train in trains) and s.rear:
        return None  # art. 21: it passes the closed semaphore
    return "closed-before-train" if trains or tally.coming(s) else "closed-unused"


def _blocking(s: Side, alone: bool) -> str | None:
    if s.empty_cycle and not alone:
        return None
    if s.rear and not alone and tally.coming(s):
        return "freed-early"
    if not alone and any(train.kind == "engine-onward" for train in s.watch.trains):
        return "freed-under-engine"
    if s.watch.gone:
        return None
    return "blocked-early" if s.watch.trains else "blocked-for-no-train"


def review(step: Step) -> None:
    for s in step.touched():
        if s.watch.slips and _put_right(s):
            # A small window that was turned white by hand stays so until the next blocking.
            primed = s.gear.contact_made
            s.watch.slips = tuple(x for x in s.watch.slips if primed and SEAL in x.words)


def _put_right(s: Side) -> bool:
    gear, watch, state = s.gear, s.watch, s.state
    trains = watch.trains or watch.sent or watch.abroad or tally.coming(s)
    normal = gear.winch == gear.arm == "stop" or state.night or state.switched_out
    spare = gear.dislocated or s.desk.suspended or state.disc != "open"
    ahead = in_order(s) if s.ahead else tally.all_in(s)
    return normal and ahead and not (trains or spare) and tally.condition(s) == "rest"
