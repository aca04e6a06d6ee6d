"""What a keeper takes note of: trains, bells, windows, and the work already done.

Nothing here moves the apparatus. It is kept for a person as for the automatic keeper,
which is why either can take over from the other at any moment.
"""

from protocol.commands.block import Auto, Ring
from protocol.entries import BellHeard, TrainSeen, WindowTurned
from protocol.faults import ClosesEarly, ForgetsAcknowledge, ForgetsBlock, ForgetsTrain, PostFault
from protocol.messages import Sighting
from protocol.readings import Seen
from stations.block import tally
from stations.block.recovery import MINUTE, given_up
from stations.block.tally import ENGINES
from stations.handles import Draft, Side, Step
from stations.state import Calls

UNANSWERED = 3  # calls of bell 3
# The automatic keeper lets a minute pass before each call. A person's first call counts sooner: as
# soon as a train is overdue (art. 24), or the other post has had 15 s. A repeat always counts.
SOONER, SOONER_IF_OVERDUE = MINUTE - 15, MINUTE + 5


def saw_train(step: Step, sight: Sighting) -> None:
    s = step.side(sight.signal)
    watch, phase = s.watch, sight.phase
    before = next((t for t in watch.trains if t.serial == sight.serial), None)
    order = before.order if before else ""
    seen = Seen(
        s.name, sight.train, sight.serial, sight.kind, phase, step.now, sight.outside, order
    )
    others = [t for t in watch.trains if t is not before]
    if phase not in ("cleared", "home", "cancelled"):
        others.insert(watch.trains.index(before) if before else len(others), seen)
    watch.trains = tuple(others)
    held_at_block_post = phase == "standing" and s.instrument.through
    step.note(TrainSeen(sight.train, phase, s.name), "3" if held_at_block_post else "")
    if phase == "home":  # art. 21
        tally.note_home(s, sight.serial)
        s.desk.suspended = True
    elif phase == "standing":
        _stands(step, s, seen)
    elif phase in ("passed", "cleared") and not tally.crossed_over(s, seen):
        _took_signal(s, seen)
        if phase == "passed" or not s.rear:
            tally.note_sent(s, seen, sight.banked)
        if phase == "cleared":
            tally.note_come(s, seen)
            s.desk.guard_reported |= sight.report and not s.ahead
            went_by(step, s, seen)


def lose_sight(step: Step) -> None:
    for s in step.sides():
        s.watch.trains = s.watch.came = s.watch.sent = s.watch.abroad = ()
    if step.state.frame:
        step.frame.frame.trains = ()


def _stands(step: Step, s: Side, train: Seen) -> None:
    calls = s.watch.overdue
    if s.instrument.through and train.kind not in ENGINES:
        step.state.stopped += (train.train,)
    if s.ahead and not calls:
        s.watch.overdue = Calls(step.now + MINUTE)
    elif s.instrument.through and calls and calls.made >= UNANSWERED:
        s.watch.overdue = Calls(step.now)  # old calls prove nothing about now


def _took_signal(s: Side, train: Seen) -> None:
    s.watch.taken = True
    if s.instrument.treadle and s.gear.arm == "clear" and train.kind != "wrong-line":
        s.desk.fault_to_report = True


def went_by(step: Step, s: Side, train: Seen | None) -> None:
    """A train has passed the contact. None is one known only by its effect on the apparatus."""
    watch, desk, kind = s.watch, s.desk, train.kind if train else "ordinary"
    watch.taken, watch.awaited, watch.unseen = True, False, not train
    if step.state.switched_out:
        return
    if not s.rear:
        desk.asked = desk.answer = None  # line clear is for one train
    if s.ahead:
        desk.advice = None  # the track is no longer empty
    elif kind == "wrong-line" and not s.told_station:
        desk.promised = False  # otherwise the tally tells when the promise is spent
    if s.instrument.through and (kind == "works" or (train and train.outside)):
        # The section ahead now holds a train that the block knows nothing of.
        expected = step.state.night and s.gear.arm == "vertical" and bool(s.rear and s.rear.white)
        desk.suspended |= not expected
        watch.alone = False
    elif not (train and train.outside):
        watch.gone, watch.announced, watch.wrong_line = True, False, kind == "wrong-line"
        watch.alone = s.instrument.through and kind in ("banked-onward", "engine-return")
        if s.ahead and kind != "works":
            watch.due = step.now + s.instrument.running + s.ahead.beyond
            watch.overdue = Calls(watch.due + MINUTE)
        if s.rear and s.rear.white and kind != "engine-return":
            watch.slow = watch.slow or Calls(step.now + MINUTE)


def passed_unseen(s: Draft) -> None:
    """With no train in sight, the apparatus itself is the keeper's evidence of one."""
    if not s.watch.trains:
        went_by(s.step, s, None)


def heard_bell(step: Step, window: str, code: str) -> None:
    s, end = step.beside(window), step.end(window)
    watch = s.watch
    end.flap_down, end.bell = True, code
    step.note(BellHeard(window, code), "14")
    if code == "1" and not end.entry:
        watch.awaited = not watch.gone
        if not end.red:
            watch.slow = Calls(step.now + MINUTE)
    elif code == "2" and end.entry:
        watch.unacknowledged = None
        if watch.overdue and watch.overdue.made:
            late = step.now - (watch.due or step.now)  # the longer the wait, the fewer the calls
            watch.overdue = Calls(step.now + min(max(2 * MINUTE, late / 2), 30 * MINUTE))
    elif code == "3":
        for lapse in (ForgetsBlock(), ForgetsTrain(), ForgetsAcknowledge()):
            cure_fault(s, lapse)
        # A block post that has given up the block keeps silent, so that the stations take over.
        if window not in watch.summoned and not (s.instrument.through and s.desk.suspended):
            watch.summoned += (window,)


def rang(s: Draft, ring: Ring) -> None:
    step, watch, code = s.step, s.watch, ring.code
    window = s.post.wires[ring.far, ring.direction].name
    end = s.state.ends[window]
    if code == "1" and end.entry:
        watch.announced = end.live
    elif code == "2":
        watch.summoned = tuple(w for w in watch.summoned if w != window)
        watch.to_acknowledge &= end.entry
    elif code == "3" and end.entry:
        watch.overdue = _called(step, s, watch.overdue, SOONER_IF_OVERDUE)
        watch.unacknowledged = _called(step, s, watch.unacknowledged)
    elif code == "3":
        watch.slow = _called(step, s, watch.slow)


def _called(step: Step, s: Side, calls: Calls | None, sooner: float = SOONER) -> Calls | None:
    if not calls or (not calls.made and step.now < calls.at - sooner):
        return calls
    s.desk.fault_to_report |= calls.made + 1 == UNANSWERED
    return Calls(step.now + MINUTE, calls.made + 1)


def sector_moved(step: Step, window: str) -> None:
    """A window has finished changing colour, by this post's crank or the neighbour's."""
    s, end = step.beside(window), step.end(window)
    watch = s.watch
    step.note(WindowTurned(window, end.colour), "9")
    if end.entry and end.white:
        watch.unacknowledged = None
        if not watch.gone:
            _nothing_due(step, s)
    elif not end.entry:
        watch.to_acknowledge, watch.slow = end.red and not (s.empty_cycle or s.desk.advice), None
        watch.awaited &= end.red


def _nothing_due(step: Step, s: Side) -> None:
    """No train is owed ahead, so only one that is held here gives cause to call."""
    s.watch.due = None
    s.watch.overdue = Calls(step.now + MINUTE) if s.standing else None


def blocked(step: Step, s: Side) -> None:
    watch, end = s.watch, s.rear or s.ahead
    assert end
    if s.ahead and watch.gone:
        watch.unacknowledged = Calls(step.now + MINUTE)
    elif not s.rear and s.desk.empty < end.blockings:
        s.desk.suspended = True  # blocked for no train: only an empty cycle undoes that
    if not watch.gone:
        _nothing_due(step, s)
    watch.key_used |= watch.alone and s.gear.key_in
    watch.gone = watch.alone = watch.announced = watch.wrong_line = False
    watch.summoned = ()


def block_has_failed(s: Side) -> bool:
    """Art. 24's cause for sending the first train here on at caution."""
    calls = s.watch.overdue
    return given_up(s) or bool(calls and calls.made >= UNANSWERED)


def opened(s: Draft, _: object) -> None:
    s.watch.taken, s.watch.opened, s.watch.for_night = False, s.now, s.state.night
    s.desk.fault_to_report |= s.gear.dislocated


def closed(s: Draft, _: object) -> None:
    cure_fault(s, ClosesEarly())  # it happens once


def key_moved(s: Draft, _: object) -> None:
    """On the way out too, or the checker would tell apart two states that act alike."""
    s.watch.key_used = False


def hand_over(s: Draft, command: object) -> None:
    s.state.auto = isinstance(command, Auto)


def lay_fault(s: Draft, fault: PostFault) -> None:
    """One that only has to be remembered, for `Side.has`."""
    cure_fault(s, fault)
    s.state.lapses += (str(fault),)


def cure_fault(s: Draft, fault: PostFault) -> None:
    s.state.lapses = tuple(other for other in s.state.lapses if other != str(fault))
