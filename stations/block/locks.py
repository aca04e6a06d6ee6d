"""Every lock of the 1902 apparatus, as a table. The first one that holds gives the refusal."""

from collections.abc import Callable
from typing import NamedTuple

from protocol.grammar import Words
from protocol.line.model import Post
from stations.block.tally import works_out
from stations.side import Side
from stations.state import State


class Lock(NamedTuple):
    code: str
    article: str
    holds: Callable[[Side], object]


def _crossing(s: Side, direction: str) -> bool:
    return s.state.crossover_reversed and s.instrument.direction == direction


def _astir(s: Side) -> bool:
    gear, desk = s.gear, s.desk
    moved = gear.winch == "clear" or gear.latched or gear.dislocated or s.state.disc != "open"
    return bool(
        moved or s.watch.trains or s.watch.gone or desk.suspended or desk.vertical_at or desk.advice
    )


def _goes_on_order(s: Side) -> bool:
    """A train leaves a station past a vertical arm; an engine leaves a block post (art. 20)."""
    if s.rear:
        return bool(s.standing and s.standing.kind == "engine-onward")
    return s.gear.arm == "vertical"


def _leaving(s: Side) -> bool:
    return s.gear.winch == "clear" or works_out(s) or any(train.order for train in s.watch.trains)


WINCH_CLEAR = Lock("winch-clear", "17", lambda s: s.gear.winch == "clear")
LEVER_DOWN = Lock("lever-down", "9", lambda s: s.gear.lever != "up")
DISLOCATED = Lock("dislocated", "25", lambda s: s.gear.dislocated)
AHEAD_BLOCKED = Lock("section-blocked", "10", lambda s: s.ahead and not s.ahead.white)
NO_CONTACT = Lock("no-contact", "12", lambda s: s.rear and not s.gear.contact_made)
OUT_OF_STEP = Lock("out-of-step", "24", lambda s: not s.state.in_step)
AHEAD_DEAD = Lock("wire-ahead-dead", "24", lambda s: s.ahead and not s.ahead.live)
REAR_DEAD = Lock("wire-in-rear-dead", "24", lambda s: s.rear and not s.rear.live)
NO_TRAIN = Lock("no-train", "6", lambda s: not s.standing)
EMPTY_PROMISED = Lock("empty-cycle-promised", "24", lambda s: not s.rear and s.empty_cycle)
NOT_ASKED = Lock("not-asked", "24", lambda s: not s.desk.asked)
SWITCH = "1938:II.4"
SWITCHING = (
    OUT_OF_STEP,
    Lock("not-all-white", SWITCH, lambda s: not all(end.white for end in s.state.ends.values())),
    Lock("not-at-rest", SWITCH, lambda s: _astir(s) or _astir(s.facing)),
    Lock(
        "no-acknowledgement",
        SWITCH,
        lambda s: not all(e.live and e.quiet for e in s.state.ends.values()),
    ),
)

LOCKS: dict[str, tuple[Lock, ...]] = {
    "open": (
        Lock("already-open", "17", WINCH_CLEAR.holds),
        LEVER_DOWN,
        DISLOCATED,
        Lock("out-of-step", "24", lambda s: s.ahead and not s.state.in_step),
        AHEAD_BLOCKED,
        Lock("winch-latched", "25", lambda s: s.gear.latched),
        Lock("not-heard", "25", lambda s: s.ahead and not s.ahead.met),
        Lock("crossover-reversed", "20", lambda s: _crossing(s, "odd")),
        EMPTY_PROMISED,
    ),
    "close": (Lock("already-closed", "17", lambda s: s.gear.winch == "stop"),),
    "block": (
        Lock("lever-down-alone", "20", lambda s: s.gear.lever == "alone"),
        WINCH_CLEAR,
        AHEAD_BLOCKED,
        Lock("rear-not-blocked", "25", lambda s: s.rear and not s.rear.red),
        NO_CONTACT,
        Lock("lever-held", "20", lambda s: s.gear.lever_held),
        OUT_OF_STEP,
        AHEAD_DEAD,
        REAR_DEAD,
    ),
    "block on": (OUT_OF_STEP, AHEAD_DEAD, REAR_DEAD),
    "block alone": (
        LEVER_DOWN,
        Lock("no-key", "20", lambda s: not s.gear.key_in),
        WINCH_CLEAR,
        AHEAD_BLOCKED,
        NO_CONTACT,
        OUT_OF_STEP,
        AHEAD_DEAD,
    ),
    "block alone on": (OUT_OF_STEP, AHEAD_DEAD),
    "key in": (Lock("key-already-in", "20", lambda s: s.gear.key_in), LEVER_DOWN),
    "key out": (Lock("key-already-out", "20", lambda s: not s.gear.key_in), LEVER_DOWN),
    "flap rear": (Lock("flap-up", "15", lambda s: s.rear and not s.rear.flap_down),),
    "flap ahead": (Lock("flap-up", "15", lambda s: s.ahead and not s.ahead.flap_down),),
    "reseal": (Lock("seal-intact", "13", lambda s: not s.gear.seal_broken),),
    "isolate": (
        WINCH_CLEAR._replace(article="25"),
        Lock("already-vertical", "11", lambda s: s.gear.arm == "vertical"),
        DISLOCATED,
    ),
    "restore": (Lock("not-vertical", "19", lambda s: s.gear.arm != "vertical"),),
    "repair": (Lock("not-dislocated", "25", lambda s: not s.gear.dislocated),),
    "disc close": (
        Lock("disc-already-closed", "20", lambda s: s.state.disc != "open"),
        Lock("disc-locked-open", "20", lambda s: s.rear and not s.rear.white),
    ),
    "disc open": (
        Lock("disc-already-open", "20", lambda s: s.state.disc == "open"),
        Lock("disc-locked", "20", lambda s: s.state.disc == "locked"),
        WINCH_CLEAR._replace(article="20"),
        Lock("crossover-reversed", "20", lambda s: s.state.crossover_reversed),
    ),
    "crossover reverse": (
        Lock("crossover-already-reversed", "20", lambda s: s.state.crossover_reversed),
        Lock("disc-open", "20", lambda s: s.state.disc == "open"),
        WINCH_CLEAR._replace(article="20"),
    ),
    "crossover normal": (
        Lock("crossover-already-normal", "20", lambda s: not s.state.crossover_reversed),
    ),
    "resume": (Lock("in-step", "24", lambda s: s.state.in_step),),
    "switch out": (Lock("already-out", SWITCH, lambda s: s.state.switched_out), *SWITCHING),
    "switch in": (Lock("already-in", SWITCH, lambda s: not s.state.switched_out), *SWITCHING),
    "switched out": (Lock("switched-out", SWITCH, lambda s: True),),
    # Paperwork is refused when there is nothing to write, or it would make the lineman a liar.
    "bulletin": (NO_TRAIN, EMPTY_PROMISED),
    "dispatch": (NO_TRAIN, Lock("signal-rules", "24", lambda s: not _goes_on_order(s))),
    "telegraph clear": (NOT_ASKED,),
    "telegraph restored": (Lock("no-advice", "24", lambda s: not s.desk.advice),),
    "advise": (
        Lock("train-leaving", "24", lambda s: not s.rear and _leaving(s)),
        Lock("no-line-clear", "24", lambda s: not s.rear and not s.desk.answer),
        Lock("no-advice", "24", lambda s: s.rear and not s.desk.advice),
        Lock("track-not-empty", "24", lambda s: s.rear and s.watch.trains),
    ),
    "report stopped": (Lock("none-stopped", "3", lambda s: not s.state.stopped),),
    "night": (Lock("already-night", "19", lambda s: s.state.night),),
    "day": (Lock("already-day", "19", lambda s: not s.state.night),),
}


def target(post: Post, state: State, command: Words) -> tuple[str, str]:
    """The row of `LOCKS` that a command falls under, and the instrument it lays hands on."""
    match command:
        case ("block", name, *rest):
            kind = "alone" if "alone" in rest else "coupled"
            row = "block alone" if kind == "alone" else "block"
            return row + (" on" if state.gear[name].lever == kind else ""), name
        case ("flap", window):
            plan = post.windows[window]
            return "flap ahead" if plan.entry else "flap rear", plan.instrument
        case ("ring", far, _, direction) | ("turn", far, direction):
            return "ring", post.wires[far, direction].instrument
        case ("disc", move):
            return f"disc {move}", "even"
        case ("crossover", move):
            return f"crossover {move}", "odd"
        case ("key" | "telegraph" as verb, name, what) | ("report" as verb, what, name):
            return f"{verb} {what}", name
        case ("contact", contact):
            return "contact", post.contacts[contact].name
        case (verb, name, *_) if name in post.instruments:
            return verb, name
        case _:
            return " ".join(command), next(iter(post.instruments))


def holding(row: str, side: Side) -> Lock | None:
    for lock in LOCKS.get(row, ()):
        if lock.holds(side):
            return lock
    return None
