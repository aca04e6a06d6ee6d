"""The locks of the 1902 apparatus. `stations/rules.py` says which commands each one holds.

One instrument's cycle, with the locks that keep it in this order:

    open ──> a train passes ──> close ──> block ──> the next post blocks ──> open …
     │        (its treadle       │ (it     │ BLOCKED_ALREADY, WINCH_CLEAR,
     │         drops the arm)    │ latches)│ and behind the first post NO_CONTACT
     └ AHEAD_BLOCKED, LATCHED, ALREADY_OPEN

Safety rests on those few. The arm falls behind a train, and ALREADY_OPEN keeps it from being raised
again without closing. Closing latches the winch, and only a blocking drops the latch. That turns
the window ahead red, so AHEAD_BLOCKED takes over until the next post frees it. The next post can do
so only after the train has worked its contact (NO_CONTACT) and its own winch is back (WINCH_CLEAR),
by when its own signal covers the train. `blockline check` finds two trains in a section without
any one of them. The other locks keep the apparatus and the paperwork consistent.
"""

from collections.abc import Callable
from dataclasses import replace

from protocol.commands.block import RaiseFlap
from protocol.i18n import OURS
from stations.block.tally import works_out
from stations.citations import PROCEDURE
from stations.handles import Side
from stations.lock import Lock, only

SWITCH = "1938:II.4"


def lock(code: str, article: str, holds: Callable[[Side], object]) -> Lock[object]:
    return Lock(code, article, lambda s, _: holds(s))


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


def _winch_clear(article: str, code: str = "winch-clear") -> Lock[object]:
    return lock(code, article, lambda s: s.gear.winch == "clear")


def _flap_up(s: Side, command: RaiseFlap) -> bool:
    return not s.state.ends[command.window].flap_down


ALREADY_OPEN, WINCH_CLEAR = _winch_clear(PROCEDURE, "already-open"), _winch_clear(PROCEDURE)
LATCHED = lock("winch-latched", "25", lambda s: s.gear.latched)
AHEAD_BLOCKED = lock("section-blocked", "10", lambda s: s.ahead and not s.ahead.white)
BLOCKED_ALREADY = replace(AHEAD_BLOCKED, article="25")  # a lever locks itself once it is used
NO_CONTACT = lock("no-contact", "12", lambda s: s.rear and not s.gear.contact_made)
LEVER_DOWN = lock("lever-down", "9", lambda s: s.gear.lever != "up")
DISLOCATED = lock("dislocated", "25", lambda s: s.gear.dislocated)
OUT_OF_STEP = lock("out-of-step", OURS, lambda s: not s.state.in_step)
AHEAD_DEAD = lock("wire-ahead-dead", "24", lambda s: s.ahead and not s.ahead.live)
NO_TRAIN = lock("no-train", "6", lambda s: not s.standing)
EMPTY_PROMISED = lock("empty-cycle-promised", OURS, lambda s: not s.rear and s.empty_cycle)
CROSSED = lock("crossover-reversed", "20", lambda s: s.state.crossover_reversed)
UNATTENDED = lock("switched-out", SWITCH, lambda s: s.state.switched_out)

OPEN = (
    ALREADY_OPEN,
    LEVER_DOWN,
    DISLOCATED,
    *only(lambda s, _: s.ahead, OUT_OF_STEP),
    AHEAD_BLOCKED,
    LATCHED,
    lock("not-heard", OURS, lambda s: s.ahead and not s.ahead.met),
    *only(lambda s, _: s.instrument.direction == "odd", CROSSED),
    EMPTY_PROMISED,
)
CLOSE = (lock("already-closed", PROCEDURE, lambda s: s.gear.winch == "stop"),)
# A blocking that has been begun is held only by its wires.
BLOCK = (
    *only(
        lambda s, _: s.gear.lever != "coupled",
        lock("lever-down-alone", "20", lambda s: s.gear.lever == "alone"),
        WINCH_CLEAR,
        BLOCKED_ALREADY,
        lock("rear-not-blocked", "25", lambda s: s.rear and not s.rear.red),
        NO_CONTACT,
        lock("lever-held", OURS, lambda s: s.gear.lever_held),
    ),
    OUT_OF_STEP,
    AHEAD_DEAD,
    lock("wire-in-rear-dead", "24", lambda s: s.rear and not s.rear.live),
)
BLOCK_ALONE = (
    *only(
        lambda s, _: s.gear.lever != "alone",
        LEVER_DOWN,
        lock("no-key", "20", lambda s: not s.gear.key_in),
        WINCH_CLEAR,
        BLOCKED_ALREADY,
        NO_CONTACT,
    ),
    OUT_OF_STEP,
    AHEAD_DEAD,
)
KEY_IN = (lock("key-already-in", "20", lambda s: s.gear.key_in), LEVER_DOWN)
KEY_OUT = (lock("key-already-out", "20", lambda s: not s.gear.key_in), LEVER_DOWN)
FLAP = (Lock("flap-up", "15", _flap_up),)
RESEAL = (lock("seal-intact", OURS, lambda s: not s.gear.seal_broken),)
ISOLATE = (
    _winch_clear("25"),
    lock("already-vertical", "11", lambda s: s.gear.arm == "vertical"),
    DISLOCATED,
)
RESTORE = (lock("not-vertical", "19", lambda s: s.gear.arm != "vertical"),)
REPAIR = (lock("not-dislocated", "25", lambda s: not s.gear.dislocated),)
CLOSE_DISC = (
    lock("disc-already-closed", "20", lambda s: s.state.disc != "open"),
    lock("disc-locked-open", "20", lambda s: s.rear and not s.rear.white),
)
OPEN_DISC = (
    lock("disc-already-open", "20", lambda s: s.state.disc == "open"),
    lock("disc-locked", "20", lambda s: s.state.disc == "locked"),
    _winch_clear("20"),
    CROSSED,
)
REVERSE_CROSSOVER = (
    lock("crossover-already-reversed", "20", lambda s: s.state.crossover_reversed),
    lock("disc-open", "20", lambda s: s.state.disc == "open"),
    _winch_clear("20"),
)
RESTORE_CROSSOVER = (
    lock("crossover-already-normal", "20", lambda s: not s.state.crossover_reversed),
)
RESUME = (lock("in-step", OURS, lambda s: s.state.in_step),)
_SWITCHING = (
    OUT_OF_STEP,
    lock("not-all-white", OURS, lambda s: not all(end.white for end in s.state.ends.values())),
    lock("not-at-rest", OURS, lambda s: _astir(s) or _astir(s.facing)),
    lock(
        "no-acknowledgement",
        OURS,
        lambda s: not all(e.live and e.quiet for e in s.state.ends.values()),
    ),
)
SWITCH_OUT = (lock("already-out", SWITCH, lambda s: s.state.switched_out), *_SWITCHING)
SWITCH_IN = (lock("already-in", SWITCH, lambda s: not s.state.switched_out), *_SWITCHING)

# Paperwork is refused when there is nothing to write, or it would make the lineman a liar.
BULLETIN = (NO_TRAIN, EMPTY_PROMISED)
DISPATCH = (NO_TRAIN, lock("signal-rules", "24", lambda s: not _goes_on_order(s)))
LINE_CLEAR = (lock("not-asked", OURS, lambda s: not s.desk.asked),)
RESTORED = (lock("no-advice", OURS, lambda s: not s.desk.advice),)
ADVISE = (
    lock("train-leaving", OURS, lambda s: not s.rear and (s.letting_go or works_out(s))),
    lock("no-line-clear", OURS, lambda s: not s.rear and not s.desk.answer),
    *only(lambda s, _: s.rear, *RESTORED),
    lock("track-not-empty", OURS, lambda s: s.rear and s.watch.trains),
)
REPORT_STOPPED = (lock("none-stopped", "3", lambda s: not s.state.stopped),)
NIGHT = (lock("already-night", "19", lambda s: s.state.night),)
DAY = (lock("already-day", "19", lambda s: not s.state.night),)
