"""A station's duties at each stage of the way back, which `block/recovery.py` draws."""

from collections.abc import Iterator

from protocol.commands import block as cmd
from protocol.i18n import OURS
from stations.block import recovery, tally
from stations.block.recovery import MINUTE, Stage
from stations.handles import Side
from stations.keeper import bells
from stations.keeper.duty import Duty, routine

LONG_OVERDUE = 15 * MINUTE  # a station asks by telegraph, even though it is told to wait


def track_granted(s: Side) -> bool:
    """No train can be coming the other way on the track that the waiting train will take."""
    arrival, asked = s.facing, s.desk.asked
    if s.for_wrong_line:
        return bool(asked and asked.wrong_line and s.desk.answer) and tally.all_in(arrival)
    told = arrival.told_station
    return not (arrival.desk.promised or _held_for(arrival) or (told and told.wrong_line == "out"))


def _held_for(s: Side) -> bool:
    """No more trains are sent from here, so that their track empties for one on the wrong line."""
    asked = s.desk.asked
    if not (asked and asked.wrong_line) or s.desk.answer:
        return False
    return tally.all_in(s) and not s.facing.letting_go


def may_start(s: Side) -> bool:
    """A station may send its waiting train by the block."""
    return not recovery.by_telegraph(s) and track_granted(s)


def sending(s: Side) -> Iterator[Duty]:
    if tally.works_out(s) or s.letting_go:
        return
    stage = recovery.stage(s)
    yield from _ask(s, stage)
    if s.state.night and (s.desk.suspended or not s.watch.gone):
        yield Duty("night-arm", "19", cmd.Isolate(s.name))
    if stage in (Stage.TELEGRAPH, Stage.LINEMAN):
        yield from _with_line_clear(s, stage)


def _ask(s: Side, stage: Stage) -> Iterator[Duty]:
    desk, reason, at = s.desk, "ask", None
    if s.for_wrong_line and not (desk.asked and desk.asked.wrong_line):
        at = 0.0
    elif desk.asked and not desk.answer:
        at = desk.asked.arrives + recovery.ASK_AGAIN if tally.track_empty(s) else None
    elif stage is Stage.ASKING and not desk.asked:
        at = 0.0
    elif stage is Stage.BLOCK:
        at, last_resort = _given_up_at(s), recovery.fallback_at(s)
        if last_resort is not None and (at is None or last_resort < at):
            reason, at = "ask-stuck", last_resort
    if at is not None:
        asking = routine(s, reason, cmd.AskLineClear(s.name), at)
        yield asking._replace(article=OURS) if reason == "ask-stuck" else asking


def _given_up_at(s: Side) -> float | None:
    if recovery.in_order(s):
        return None
    if s.gear.latched and not (s.watch.gone or s.watch.trains):
        return 0.0  # opened for no train
    overdue = None if s.watch.due is None else s.watch.due + LONG_OVERDUE
    return min((at for at in (bells.unanswered(s), overdue) if at is not None), default=None)


def _with_line_clear(s: Side, stage: Stage) -> Iterator[Duty]:
    desk, night, train = s.desk, s.state.night, s.standing
    if not (desk.suspended or night):
        yield routine(s, "restore", cmd.RestoreArm(s.name))
        return
    to_send = train and train.kind != "works" and track_granted(s)
    if not night and tally.condition(s) != "cut":
        # A train that is ready goes first, unless the block has been given up for long.
        patient = to_send or stage is Stage.LINEMAN
        at = desk.tried + recovery.lineman_limit(s) if patient else 0.0
        yield routine(s, "advise", cmd.Advise(s.name), at)
    if to_send:
        at = desk.tried + recovery.lineman_time(s) if stage is Stage.LINEMAN else 0.0
        if s.gear.arm == "vertical":
            yield routine(s, "dispatch", cmd.Dispatch(s.name), at)
        elif not night:
            yield Duty("vertical", "24", cmd.Isolate(s.name), at)


def receiving(s: Side) -> Iterator[Duty]:
    desk, asked = s.desk, s.desk.asked
    assert s.rear
    if desk.guard_reported:
        yield Duty("suspend", "24", cmd.WireSuspended(s.name))
        return
    if asked and not desk.answer and tally.line_is_clear(s):
        # Of a train that nobody saw, only the window can tell.
        unseen = asked.unseen or s.watch.unseen or not s.told_station
        doubt = unseen and not (s.rear.white or s.watch.gone or s.watch.unseen)
        if not ((asked.wrong_line and s.facing.letting_go) or (doubt and s.blind)):
            at = asked.arrives + recovery.UNSEEN if doubt else 0.0
            yield routine(s, "line-clear", cmd.GiveLineClear(s.name), at)
    if desk.advice and s.rear.blockings >= desk.advice.empty:
        yield routine(s, "restored", cmd.WireRestored(s.name), desk.advice.arrives)
