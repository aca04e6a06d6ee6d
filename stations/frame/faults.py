"""What can go wrong with a frame. The keeper sees only what each fault does."""

from protocol.grammar import Words
from stations.frame.view import HIPP_RUNS, FrameView
from stations.side import Step

LIGHT = frozenset(("filament", "lamp", "fuse", "main-fuse"))


def notice(v: FrameView, *what: str) -> None:
    """Something for the register of irregularities (1917, art. 15)."""
    if what not in v.frame.to_note:
        v.frame.to_note += (what,)


def drop(step: Step, v: FrameView, signal: str) -> None:
    """A clear arm falls to stop, and its crank stays where it is."""
    if signal not in v.state.gear:
        v.frame.fallen |= {signal} & v.frame.cranks
    elif v.arm(signal) == "clear":
        step.side(signal).gear.arm = "stop"


def lay(step: Step, v: FrameView, words: Words) -> None:
    verb, fault, *where = words
    frame, name = v.frame, " ".join((fault, *where))
    if verb == "cure":
        frame.faults -= {name}
        if fault == "trailed":
            frame.trailed -= {*where}
        elif fault == "run-down":
            frame.clearings = 0
    elif fault == "run-down":
        frame.clearings = max(frame.clearings, HIPP_RUNS)
    elif fault == "trailed":
        frame.trailed |= {*where}
        notice(v, fault, *where)
        for route in frame.routes:  # in doubt, a signal stays at stop
            if where[0] in v.table.routes[route].needs:
                drop(step, v, v.table.routes[route].signal)
    elif fault == "stray":
        if v.arm(where[0]) == "clear":
            drop(step, v, where[0])
            notice(v, fault, *where)
    elif name not in frame.faults:
        frame.faults |= {name}
        if fault in LIGHT:
            frame.alarm, frame.inspected = True, frame.inspected - {"fuses"}
            notice(v, "light", v.table.signals[v.table.distant("light") or ""].distant)
        elif fault == "points":
            notice(v, fault, *where)
        elif v.arm(where[0]) == "clear":
            drop(step, v, where[0])
            notice(v, fault, *where)
