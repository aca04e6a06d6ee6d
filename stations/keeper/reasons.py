"""Why a standing train is kept at a signal, as its keeper would tell the driver."""

from protocol.commands.block import Open
from stations.block import recovery, tally
from stations.block.recovery import Stage
from stations.handles import Side
from stations.keeper import banking, station
from stations.rules import holding


def kept(s: Side) -> str:
    """The first cause that holds. Each has a sentence `kept-CAUSE`."""
    stage = recovery.stage(s)
    if not s.state.in_step:
        return "out-of-step"
    if not s.ahead:
        return "keeper"
    if not s.rear and s.state.night and s.standing and s.standing.kind == "works":
        return "works-at-night"
    if not s.rear and not station.track_granted(s):
        return "wrong-line"
    if s.rear and banking.in_the_way(s):
        return "engine"
    if not s.rear and stage is Stage.ASKING:
        return "line-clear"
    if not tally.section_empty(s) and (s.rear or stage is Stage.BLOCK):
        return "train-ahead"
    if stage is not Stage.BLOCK:
        return "lineman" if stage is Stage.LINEMAN else "order"
    lock, _ = holding(s, Open(s.name)) or (None, None)
    locks = ("section-blocked", "winch-latched", "not-heard", "dislocated", "lever-down")
    return lock.code if lock and lock.code in locks else "keeper"
