"""The one table: for each command, its article, its locks, what it does and what is written.

There is no default row, and a test walks every type, so a command cannot be half added.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from protocol import faults
from protocol.commands import block, frame
from protocol.commands.base import PostCommand
from protocol.i18n import OURS
from protocol.spelling import Spelt
from stations import citations as cited
from stations.block import apparatus, locks, memory, paperwork, slips, switching, telegraph, wire
from stations.block.locks import SWITCH
from stations.frame import faults as mishaps
from stations.frame import levers, works
from stations.frame import locks as frame_locks
from stations.handles import Draft, Side
from stations.lock import Lock

C = TypeVar("C", bound=PostCommand)
F = TypeVar("F", bound=faults.PostFault)


@dataclass(frozen=True)
class Rule(Generic[C]):
    kind: type[C]
    article: str | Callable[[Side, C], str]  # under which it is written: see `citations.py`
    locks: Sequence[Lock[C]]  # the first that holds gives the refusal
    effects: Sequence[Callable[[Draft, C], None]]
    entry: Callable[[Draft, C], Spelt | None] = lambda _, command: command  # before the effects
    slip: Callable[[Side, C], str | None] = lambda s, command: None
    unattended: bool = False  # it is taken at a post that is switched out

    @cached_property
    def block_locks(self) -> list[Lock[C]]:
        """Those that a post with no frame has."""
        return [lock for lock in self.locks if not lock.of_frame]


@dataclass(frozen=True)
class FaultRule(Generic[F]):
    kind: type[F]
    lay: Callable[[Draft, F], None]
    cure: Callable[[Draft, F], None]


_FAULTS: list[FaultRule[Any]] = [
    FaultRule(faults.ForgetsBlock, memory.lay_fault, memory.cure_fault),
    FaultRule(faults.ForgetsTrain, memory.lay_fault, memory.cure_fault),
    FaultRule(faults.ForgetsAcknowledge, memory.lay_fault, memory.cure_fault),
    FaultRule(faults.ClosesEarly, memory.lay_fault, memory.cure_fault),
    FaultRule(faults.Away, memory.lay_fault, memory.cure_fault),
    FaultRule(faults.FailedSignal, mishaps.entry_fails, mishaps.cure),
    FaultRule(faults.DoubtfulRepeater, mishaps.entry_fails, mishaps.cure),
    FaultRule(faults.StrayAxle, mishaps.arm_falls, mishaps.cure),
    FaultRule(faults.StiffPoints, mishaps.stiffen, mishaps.cure),
    FaultRule(faults.TrailedPoints, mishaps.trail, levers.new_shear_pin),
    FaultRule(faults.RunDown, mishaps.run_down, mishaps.wind_up),
    FaultRule(faults.BrokenFilament, mishaps.light_fails, mishaps.cure),
    FaultRule(faults.DeadLamp, mishaps.light_fails, mishaps.cure),
    FaultRule(faults.BlownFuse, mishaps.light_fails, mishaps.cure),
    FaultRule(faults.BlownMainFuse, mishaps.light_fails, mishaps.cure),
]
FAULT_RULES = {rule.kind: rule for rule in _FAULTS}


def _change(s: Draft, change: faults.Change) -> None:
    rule = FAULT_RULES[type(change.fault)]
    (rule.lay if isinstance(change, faults.Lay) else rule.cure)(s, change.fault)


def _unwritten(s: Draft, command: object) -> None:
    """A post is never told the cause of a fault, so it writes none down."""


_BULLETIN: Sequence[Lock[PostCommand]] = (*locks.BULLETIN, *frame_locks.BULLETIN)
# Not annotated, so that mypy checks each row against its own type.
_OF_THE_BLOCK = (
    Rule(
        block.Open,
        cited.of_signal,
        (*locks.OPEN, *frame_locks.OPEN),
        (apparatus.open_signal, memory.opened, levers.crank_moved),
        slip=slips.letting_by,
    ),
    Rule(
        block.Close,
        cited.of_signal,
        (*locks.CLOSE, *frame_locks.CLOSE),
        (apparatus.close_signal, memory.closed, levers.crank_moved),
        slip=slips.closing,
    ),
    Rule(block.Block, cited.of_blocking, locks.BLOCK, [apparatus.turn], slip=slips.blocking),
    Rule(block.BlockAlone, "20", locks.BLOCK_ALONE, [apparatus.turn], slip=slips.blocking),
    Rule(block.Ring, "14", (), [memory.rang]),
    Rule(block.Turn, "14", (), ()),  # it is written down as a bell, once the rhythm is known
    Rule(block.RaiseFlap, "15", locks.FLAP, [apparatus.raise_flap]),
    Rule(block.PutKeyIn, "20", locks.KEY_IN, [apparatus.move_key, memory.key_moved]),
    Rule(block.TakeKeyOut, "20", locks.KEY_OUT, [apparatus.move_key, memory.key_moved]),
    Rule(
        block.Release,
        cited.of_release,
        (),
        [paperwork.owe_reports, apparatus.release],
        slip=slips.releasing,
    ),
    Rule(block.Reseal, OURS, locks.RESEAL, [apparatus.reseal]),
    Rule(block.Isolate, "11", locks.ISOLATE, [apparatus.isolate], slip=slips.isolating),
    Rule(block.RestoreArm, "11", locks.RESTORE, [apparatus.restore_arm]),
    Rule(block.RepairArm, "25", locks.REPAIR, [apparatus.repair_arm]),
    Rule(
        block.Dispatch,
        cited.of_dispatch,
        (*locks.DISPATCH, *frame_locks.ROUTE_SAFE),
        [paperwork.dispatch],
        paperwork.dispatch_entry,
        slips.letting_by,
    ),
    Rule(block.Advise, OURS, locks.ADVISE, [telegraph.advise], slip=slips.advising),
    *(
        Rule(
            kind,
            cited.of_bulletin,
            _BULLETIN,
            [paperwork.give_bulletin],
            paperwork.bulletin_entry,
            slips.letting_by,
        )
        for kind in (block.Bulletin, frame.EntryBulletin)
    ),
    Rule(block.ReportSeal, "13", (), [paperwork.report_seal]),
    Rule(block.ReportFault, "26", (), [paperwork.report_fault, mishaps.block_fault]),
    Rule(block.OpenDisc, "20", locks.OPEN_DISC, [apparatus.move_disc], slip=slips.opening_disc),
    Rule(block.CloseDisc, "20", locks.CLOSE_DISC, [apparatus.move_disc], slip=slips.closing_disc),
    Rule(
        block.ReverseCrossover,
        "20",
        locks.REVERSE_CROSSOVER,
        [apparatus.move_crossover],
        slip=slips.crossing,
    ),
    Rule(block.RestoreCrossover, "20", locks.RESTORE_CROSSOVER, [apparatus.move_crossover]),
    Rule(block.AskLineClear, cited.of_asking, (), [telegraph.ask]),
    Rule(
        block.GiveLineClear,
        cited.of_line_clear,
        locks.LINE_CLEAR,
        [telegraph.give_line_clear],
        slip=slips.giving_line_clear,
    ),
    Rule(block.WireSuspended, "24", (), [telegraph.wire_suspended]),
    Rule(block.WireRestored, OURS, locks.RESTORED, [telegraph.wire_restored]),
    Rule(
        block.ReportStopped,
        "3",
        locks.REPORT_STOPPED,
        [paperwork.report_stopped],
        paperwork.stopped_entry,
    ),
    Rule(block.SwitchOut, SWITCH, locks.SWITCH_OUT, [switching.switch], unattended=True),
    Rule(block.SwitchIn, SWITCH, locks.SWITCH_IN, [switching.switch], unattended=True),
    Rule(block.Night, "19", locks.NIGHT, [paperwork.change_service], unattended=True),
    Rule(block.Day, "19", locks.DAY, [paperwork.change_service], unattended=True),
    Rule(block.Resume, OURS, locks.RESUME, [wire.resume], unattended=True),
    Rule(block.Auto, "", (), [memory.hand_over], unattended=True),
    Rule(block.Manual, "", (), [memory.hand_over], unattended=True),
    Rule(
        block.Treadle,
        cited.of_treadle,
        (),
        [apparatus.treadle],
        apparatus.treadle_entry,
        unattended=True,
    ),
    Rule(block.Contact, "12", (), [apparatus.contact], unattended=True),
    Rule(faults.Lay, "", (), [_change], _unwritten, unattended=True),
    Rule(faults.Cure, "", (), [_change], _unwritten, unattended=True),
)
_OF_A_FRAME = (
    Rule(frame.MovePoints, levers.points_article, frame_locks.POINTS, [levers.move_points]),
    Rule(frame.SetRoute, "5-order", frame_locks.SET_ROUTE, [levers.set_route]),
    Rule(frame.RestoreRoute, "6-back", frame_locks.RESTORE_ROUTE, [levers.restore_route]),
    Rule(
        frame.OpenCrank,
        cited.of_crank,
        frame_locks.OPEN_CRANK,
        [levers.move_crank, levers.crank_moved],
    ),
    Rule(
        frame.CloseCrank, cited.of_crank, frame_locks.CLOSE, [levers.move_crank, levers.crank_moved]
    ),
    Rule(
        frame.BranchBulletin,
        cited.of_bulletin,
        frame_locks.BULLETIN,
        [levers.give_bulletin],
        levers.bulletin_entry,
    ),
    Rule(frame.InspectRoute, "14", frame_locks.INSPECT, [levers.inspect]),
    Rule(frame.PutPadlockOn, "8", frame_locks.PADLOCK_ON, [levers.padlock]),
    Rule(frame.TakePadlockOff, "8", frame_locks.PADLOCK_OFF, [levers.padlock]),
    Rule(frame.BeginShunting, "9", frame_locks.BEGIN_SHUNTING, [levers.shunt]),
    Rule(frame.EndShunting, "9", frame_locks.END_SHUNTING, [levers.shunt]),
    Rule(
        frame.ReplaceShearPin,
        "12",
        frame_locks.SHEAR_PIN,
        [levers.new_shear_pin],
        levers.shear_pin_entry,
    ),
    Rule(frame.ClearPedal, "2", frame_locks.CLEAR_PEDAL, [levers.clear_pedal]),
    Rule(frame.Uncouple, "13", frame_locks.UNCOUPLE, [levers.work_by_hand]),
    Rule(frame.Couple, "13", frame_locks.BY_HAND, [levers.work_by_hand]),
    Rule(frame.Wedge, "13", frame_locks.BY_HAND, [levers.work_by_hand]),
    Rule(
        frame.ReportIrregularity,
        "15",
        frame_locks.REPORT,
        [levers.report_irregularity],
        levers.irregularity_entry,
    ),
    Rule(frame.Wind, "1", (), [levers.wind]),
    Rule(frame.SilenceAlarm, "1", frame_locks.SILENCE, [levers.silence]),
    Rule(frame.InspectFuses, "1", (), [levers.inspect], levers.fuses_entry),
    Rule(frame.ReplacePart, "1", frame_locks.REPLACE, [levers.replace_part]),
    Rule(frame.SetLight, "1-switch", (), [levers.set_light]),
    Rule(frame.CrankTreadle, "10", (), [levers.treadle]),
    Rule(frame.Pedal, "2", (), [levers.pedal]),
    Rule(frame.Warn, works.warning_article, frame_locks.WARN, [works.warn], works.warning_entry),
    Rule(
        frame.DeclareWorks,
        works.ARTICLE,
        frame_locks.DECLARE,
        [works.declare],
        works.declaration_entry,
    ),
    Rule(frame.SecurePoints, works.ARTICLE, frame_locks.UNDER_WORKS, [works.secure]),
    Rule(frame.UncoupleLock, works.ARTICLE, frame_locks.UNCOUPLE_LOCK, [works.uncouple_lock]),
    Rule(frame.GiveNotice, works.ARTICLE, (), [works.give_notice]),
    Rule(frame.OrderSpeed, works.ARTICLE, [frame_locks.NO_WORKS], [works.order_speed]),
    Rule(
        frame.HandBack,
        works.ARTICLE,
        frame_locks.UNDER_WORKS,
        [works.hand_back],
        works.hand_back_entry,
    ),
    Rule(frame.CheckWorks, works.ARTICLE, frame_locks.CHECK_WORKS, [works.check]),
    Rule(frame.RecoupleLock, works.ARTICLE, frame_locks.RECOUPLE_LOCK, [works.recouple_lock]),
)
_ROWS: Sequence[Any] = (*_OF_THE_BLOCK, *_OF_A_FRAME)
RULES: dict[type[PostCommand], Rule[Any]] = {rule.kind: rule for rule in _ROWS}
AT_A_FRAME = frozenset(rule.kind for rule in _OF_A_FRAME)


def holding(s: Side, command: PostCommand) -> tuple[Lock[Any], object] | None:
    """The first lock against a command, and what is in the way."""
    rule = RULES[type(command)]
    if s.state.switched_out and not rule.unattended:
        return locks.UNATTENDED, True
    for lock in rule.locks if s.post.frame else rule.block_locks:
        if found := lock.holds(s, command):
            return lock, found
    return None


def article_for(s: Side, command: PostCommand) -> str:
    """Under which a command would be written now."""
    rule = RULES[type(command)]
    article = rule.article if isinstance(rule.article, str) else rule.article(s, command)
    return cited.cite(s, article, rule.kind in AT_A_FRAME)
