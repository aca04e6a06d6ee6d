"""What can go wrong with a frame. The keeper sees only what each fault does."""

from protocol.faults import EntryFault, LightFault, PostFault, StrayAxle, TrailedPoints
from stations.frame.positions import HIPP_RUNS, FrameView
from stations.handles import Draft, Step


def notice(v: FrameView, *what: str) -> None:
    """Something for the register of irregularities (1917, art. 15)."""
    if what not in v.frame.to_note:
        v.frame.to_note += (what,)


def block_fault(s: Draft, _: object) -> None:
    """What is reported under art. 26 of 1902 goes into a frame's book as well."""
    if s.post.frame:
        notice(s.step.frame, "block", s.name)


def drop(step: Step, signal: str) -> None:
    """A clear arm falls to stop, and its crank stays where it is."""
    v = step.frame
    if signal not in v.state.gear:
        v.frame.fallen |= {signal} & v.frame.cranks
    elif v.arm(signal) == "clear":
        step.side(signal).gear.arm = "stop"


def _is_new(s: Draft, fault: PostFault) -> bool:
    """Lays it, if it does not lie already."""
    new = not s.step.frame.has(fault)
    s.step.frame.frame.faults |= {str(fault)}
    return new


def cure(s: Draft, fault: PostFault) -> None:
    s.step.frame.frame.faults -= {str(fault)}


def arm_falls(s: Draft, fault: EntryFault | StrayAxle) -> None:
    if s.step.frame.arm(fault.signal) == "clear":
        drop(s.step, fault.signal)
        notice(s.step.frame, *fault.words)


def entry_fails(s: Draft, fault: EntryFault) -> None:
    if _is_new(s, fault):
        arm_falls(s, fault)


def stiffen(s: Draft, fault: PostFault) -> None:
    if _is_new(s, fault):
        notice(s.step.frame, *fault.words)


def trail(s: Draft, fault: TrailedPoints) -> None:
    v = s.step.frame
    v.frame.trailed |= {fault.points}
    notice(v, *fault.words)
    for route in v.frame.routes:  # in doubt, a signal stays at stop
        if fault.points in v.table.routes[route].needs:
            drop(s.step, v.table.routes[route].signal)


def run_down(s: Draft, _: object) -> None:
    s.step.frame.frame.clearings = max(s.step.frame.frame.clearings, HIPP_RUNS)


def wind_up(s: Draft, _: object) -> None:
    s.step.frame.frame.clearings = 0


def light_fails(s: Draft, fault: LightFault) -> None:
    v = s.step.frame
    if _is_new(s, fault):
        v.frame.alarm, v.frame.inspected = True, v.frame.inspected - {"fuses"}
        notice(v, "light", v.table.signals[v.table.distant("light") or ""].distant)
