"""What each command and each train does to the apparatus, once the locks have let it by."""

from protocol.grammar import Words
from protocol.line.model import BLOCKING
from stations.side import Side, Step


def work(step: Step, s: Side, command: Words) -> None:
    gear, state = s.gear, step.state
    match command:
        case ("open", _) if gear.arm == "vertical":  # art. 25
            gear.arm, gear.dislocated = "stop", True
            step.note("dislocated", s.name, article="25")
        case ("open", _):
            gear.winch = gear.arm = "clear"
        case ("close", _):
            gear.winch = gear.arm = "stop"
            gear.latched = s.instrument.semaphore  # art. 25; a disc never latches (art. 19)
        case ("block", _, *rest):
            gear.lever = "alone" if "alone" in rest else "coupled"
            turn(step, s)
        case ("key", _, place):
            gear.key_in = place == "in"
        case ("flap", window):
            state.ends[window].flap_down, state.ends[window].bell = False, "none"
        case ("release", _):  # art. 22, 24
            gear.seal_broken = gear.contact_made = True
            gear.lever_held = False
            _free_disc(s)
        case ("reseal", _):
            gear.seal_broken = False
        case ("isolate", _):
            gear.arm = "vertical"
        case ("restore", _):
            gear.arm = "stop"
        case ("repair", _):
            gear.dislocated = False
        case ("disc", move):
            state.disc = "locked" if move == "close" else "open"
        case ("crossover", move):
            state.crossover_reversed = move == "reverse"
            if state.crossover_reversed:
                step.side("even").gear.lever_held = True
        case ("treadle", _) if gear.arm == "clear":  # art. 11
            gear.arm = "stop"
        case ("contact", contact):
            _contact(s, contact)


def turn(step: Step, s: Side) -> None:
    """One turn of the crank with the lever down (art. 9)."""
    gear, alone = s.gear, s.gear.lever == "alone"
    ends = s.moved_by(alone)
    for end in ends:
        end.turns += 1
    step.wires += [w.name for w in (s.instrument.ahead, None if alone else s.instrument.rear) if w]
    if ends[0].turns % BLOCKING == 0:
        gear.lever, gear.latched, gear.contact_made = "up", False, False
        gear.engine_due = alone and s.instrument.direction == "odd" and bool(s.rear and s.rear.red)


def _contact(s: Side, contact: str) -> None:
    """Art. 12, read so that the light engine of art. 20 can be blocked for."""
    gear, clear = s.gear, s.gear.winch == "clear"
    assert s.rear
    if contact != s.instrument.contact:  # 1a or 2a
        gear.lever_held = False
        gear.contact_made |= gear.engine_due
    elif not s.ahead:
        gear.contact_made |= clear and not s.rear.white
    else:
        gear.contact_made |= clear or gear.engine_due
        if clear:
            _free_disc(s)


def _free_disc(s: Side) -> None:
    if s.state.disc == "locked" and s.instrument.direction == "even":
        s.state.disc = "freed"
