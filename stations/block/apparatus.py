"""What each command and each train does to the apparatus, once the locks have let it by."""

from protocol.commands.block import (
    Block,
    BlockAlone,
    CloseDisc,
    Contact,
    PutKeyIn,
    RaiseFlap,
    ReverseCrossover,
    Treadle,
)
from protocol.entries import Dislocated
from protocol.line.model import BLOCKING
from stations.block import memory
from stations.handles import Draft


def open_signal(s: Draft, _: object) -> None:
    if s.gear.arm == "vertical":  # art. 25
        s.gear.arm, s.gear.dislocated = "stop", True
        s.step.note(Dislocated(s.name), "25")
    else:
        s.gear.winch = s.gear.arm = "clear"


def close_signal(s: Draft, _: object) -> None:
    s.gear.winch = s.gear.arm = "stop"
    s.gear.latched = s.instrument.semaphore  # art. 25; a disc never latches (art. 19)


def turn(s: Draft, command: Block) -> None:
    """One turn of the crank with the lever down (art. 9)."""
    gear, at, alone = s.gear, s.instrument, isinstance(command, BlockAlone)
    gear.lever, ends = "alone" if alone else "coupled", s.moved_by(alone)
    windows = [window.name for window in (at.ahead, None if alone else at.rear) if window]
    for end in ends:
        end.turns += 1
    s.step.wires += windows
    s.state.seq += 1
    if ends[0].turns % BLOCKING == 0:
        gear.lever, gear.latched, gear.contact_made = "up", False, False
        gear.engine_due = alone and at.direction == "odd" and bool(s.rear and s.rear.red)
        for window in reversed(windows):
            memory.sector_moved(s.step, window)
        memory.blocked(s.step, s)


def move_key(s: Draft, command: object) -> None:
    s.gear.key_in = isinstance(command, PutKeyIn)


def raise_flap(s: Draft, command: RaiseFlap) -> None:
    end = s.state.ends[command.window]
    end.flap_down, end.bell = False, "none"


def release(s: Draft, _: object) -> None:
    """Art. 22, 24."""
    s.gear.seal_broken = s.gear.contact_made = True
    s.gear.lever_held = False
    _free_disc(s)


def reseal(s: Draft, _: object) -> None:
    s.gear.seal_broken = False


def isolate(s: Draft, _: object) -> None:
    s.gear.arm = "vertical"


def restore_arm(s: Draft, _: object) -> None:
    s.gear.arm = "stop"


def repair_arm(s: Draft, _: object) -> None:
    s.gear.dislocated = False


def move_disc(s: Draft, command: object) -> None:
    s.state.disc = "locked" if isinstance(command, CloseDisc) else "open"


def move_crossover(s: Draft, command: object) -> None:
    s.state.crossover_reversed = isinstance(command, ReverseCrossover)
    s.step.side("even").gear.lever_held |= s.state.crossover_reversed


def treadle_entry(s: Draft, struck: Treadle) -> Treadle | None:
    """The isolating lever cuts the treadle off too (art. 11)."""
    return None if s.gear.arm == "vertical" else struck


def treadle(s: Draft, _: object) -> None:
    """Art. 11."""
    if s.gear.arm == "clear":
        s.gear.arm = "stop"
        if not s.rear:
            memory.passed_unseen(s)


def contact(s: Draft, struck: Contact) -> None:
    """Art. 12, read so that the light engine of art. 20 can be blocked for."""
    gear, clear, made = s.gear, s.gear.winch == "clear", s.gear.contact_made
    assert s.rear
    if struck.name != s.instrument.contact:  # 1a or 2a
        gear.lever_held = False
        gear.contact_made |= gear.engine_due
    elif not s.ahead:
        gear.contact_made |= clear and not s.rear.white
    else:
        gear.contact_made |= clear or gear.engine_due
        if clear:
            _free_disc(s)
    if gear.contact_made and not made:
        memory.passed_unseen(s)


def _free_disc(s: Draft) -> None:
    if s.state.disc == "locked" and s.instrument.direction == "even":
        s.state.disc = "freed"
