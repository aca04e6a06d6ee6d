"""A block post without the block (art. 19, 24), and the reports that any post owes."""

from collections.abc import Iterator

from protocol.readings import Duty
from stations.core.locks import holding
from stations.core.office import sound
from stations.core.side import Side
from stations.core.watch import MINUTE
from stations.keeper import banking, calls


def block_post(s: Side) -> Iterator[Duty]:
    desk, gear, night = s.desk, s.gear, s.state.night
    if desk.advice and sound(s) and s.state.disc == "open" and not holding("advise", s):
        yield Duty("take-advice", "24", ("advise", s.name), desk.advice.arrives)
    if gear.arm == "vertical":
        if not (night or desk.suspended or desk.vertical_at):
            yield Duty("restore", "24", ("restore", s.name))
    elif (night or desk.vertical_at) and _safe_to_isolate(s):
        reason, article = ("night-arm", "19") if night else ("vertical", "24")
        yield Duty(reason, article, ("isolate", s.name), 0.0 if night else desk.vertical_at or 0.0)
    yield from _caution(s)


def _caution(s: Side) -> Iterator[Duty]:
    """A train that the block cannot pass goes on by agreement, on a bulletin."""
    train = s.standing
    if not train or train.kind == "engine-return":
        return
    if train.kind != "engine-onward" and (banking.in_the_way(s) or s.gear.winch == "clear"):
        return
    at = (
        0.0
        if train.outside or s.desk.suspended or s.gear.arm == "vertical"
        else calls.unanswered(s)
    )
    if at is not None:
        yield Duty("caution", "24", ("bulletin", s.name, "caution"), at)


def _safe_to_isolate(s: Side) -> bool:
    """No train can run past the vertical arm into a section that holds another."""
    assert s.rear and s.ahead
    engines = any(t.kind.startswith(("engine", "banked")) for t in s.facing.watch.trains)
    if s.watch.trains or engines or s.state.disc != "open" or s.gear.lever != "up":
        return False
    empty = s.ahead.white and s.rear.white and not s.watch.gone
    return (s.desk.suspended or empty) and not holding("isolate", s)


def reports(s: Side) -> Iterator[Duty]:
    desk = s.desk
    if desk.seal_to_report:
        yield Duty("report-seal", "13", ("report", "seal", s.name))
    if desk.fault_to_report or desk.dead_since is not None:
        at = 0.0 if desk.fault_to_report else (desk.dead_since or 0.0) + 2 * MINUTE
        yield Duty("report-fault", "26", ("report", "fault", s.name), at)
    quiet = not (s.watch.trains or s.facing.watch.trains)
    if s.state.stopped and quiet and s.plan.direction == "even":  # one report for both tracks
        yield Duty("report-stopped", "3", ("report", "stopped"))
