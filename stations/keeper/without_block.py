"""A block post without the block (art. 19, 24), and the reports that any post owes."""

from collections.abc import Iterator

from protocol.commands import block as cmd
from protocol.i18n import OURS
from stations.block import tally
from stations.block.recovery import MINUTE, fallback_at, given_up
from stations.handles import Side
from stations.keeper import banking, bells
from stations.keeper.duty import Duty, routine


def block_post(s: Side) -> Iterator[Duty]:
    desk, night = s.desk, s.state.night
    if desk.advice and tally.sound(s) and s.state.disc == "open" and tally.section_empty(s):
        yield routine(s, "take-advice", cmd.Advise(s.name), desk.advice.arrives)
    annulled = night or desk.vertical_at
    if s.gear.arm == "vertical":
        if not annulled:
            yield routine(s, "restore", cmd.RestoreArm(s.name))
        elif _near(s, "engine-") or (tally.coming(s) and not tally.section_empty(s)):
            yield Duty("restore-to-hold", OURS, cmd.RestoreArm(s.name))
    elif annulled and not _near(s, "engine-", "banked") and _safe_to_isolate(s):
        reason, article = ("night-arm", "19") if night else ("vertical", "24")
        yield Duty(reason, article, cmd.Isolate(s.name), 0.0 if night else desk.vertical_at or 0.0)
    yield from _caution(s)


def _caution(s: Side) -> Iterator[Duty]:
    """A train that the block cannot pass goes on by agreement, on a bulletin."""
    train = s.standing
    if not train or (train.kind == "engine-return" and s.instrument.direction == "odd"):
        return
    if train.kind != "engine-onward" and (banking.in_the_way(s) or s.gear.winch == "clear"):
        return
    limits = (0.0 if given_up(s) else None, bells.unanswered(s), fallback_at(s))
    if (at := min((at for at in limits if at is not None), default=None)) is not None:
        article = "24" if at in limits[:2] else OURS
        yield Duty("caution", article, cmd.Bulletin(s.name, caution=True), at)


def _near(s: Side, *kinds: str) -> bool:
    """A banking engine on the other track needs this signal, once it has left its train."""
    return any(train.kind.startswith(kinds) for train in s.facing.watch.trains)


def _safe_to_isolate(s: Side) -> bool:
    """No train can run past the vertical arm into a section that holds another."""
    assert s.rear and s.ahead
    if s.watch.trains or tally.coming(s) or s.state.disc != "open" or s.gear.lever != "up":
        return False
    return s.desk.suspended or (s.ahead.white and s.rear.white and not s.watch.gone)


def reports(s: Side) -> Iterator[Duty]:
    desk = s.desk
    if desk.seal_to_report:
        yield Duty("report-seal", "13", cmd.ReportSeal(s.name))
    if desk.fault_to_report or desk.dead_since is not None:
        at = 0.0 if desk.fault_to_report else (desk.dead_since or 0.0) + 2 * MINUTE
        yield Duty("report-fault", "26", cmd.ReportFault(s.name), at)
    owed = s.state.stopped and s.instrument.direction == "even"  # one report for both tracks
    if owed and not (s.watch.trains or s.facing.watch.trains):
        yield Duty("report-stopped", "3", cmd.ReportStopped())
