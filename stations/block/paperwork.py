"""A post's own paperwork: bulletins, orders and reports (art. 3, 6, 13, 19, 26)."""

from dataclasses import replace

from protocol.commands.block import Bulletin, Night
from protocol.entries import BulletinGiven, Dispatched, StoppedReported
from protocol.messages import Order
from protocol.readings import Seen
from stations.handles import Draft, Side

CAUTION = 0.5  # of line speed
GRACE = 600.0  # art. 24: ten minutes after the presumed arrival
_IN_ONE_REPORT = 12  # stopped trains; an entry has only so many words


def _waiting(s: Side) -> Seen:
    assert s.standing, "a lock has made sure of it"
    return s.standing


def _tell(s: Draft, order: Order) -> None:
    train = _waiting(s)
    s.watch.trains = tuple(replace(t, order=order) if t is train else t for t in s.watch.trains)


def bulletin_entry(s: Side, command: Bulletin) -> BulletinGiven:
    number, train = s.state.bulletins + 1, _waiting(s).train
    return BulletinGiven(s.name, "caution" if command.caution else "normal", train, number)


def give_bulletin(s: Draft, command: Bulletin) -> None:
    s.state.bulletins, train = s.state.bulletins + 1, _waiting(s)
    if command.caution and s.instrument.through:
        presumed = s.now + s.instrument.to_station / CAUTION
        # Both arms, unless the stations already know: no guard would come to tell them.
        for side in [s] if train.outside or train.kind == "works" else s.step.sides():
            side.desk.vertical_at = side.desk.vertical_at or presumed + GRACE
    _tell(s, "caution" if command.caution else "bulletin")


def dispatch_entry(s: Side, _: object) -> Dispatched:
    return Dispatched(s.name, _waiting(s).train)


def dispatch(s: Draft, _: object) -> None:
    _tell(s, "dispatch")


def owe_reports(s: Draft, _: object) -> None:
    """For a release that is about to be made."""
    s.desk.seal_to_report |= not s.gear.seal_broken
    s.desk.fault_to_report |= not (s.empty_cycle or s.watch.wrong_line)


def report_seal(s: Draft, _: object) -> None:
    s.desk.seal_to_report = False


def report_fault(s: Draft, _: object) -> None:
    s.desk.fault_to_report, s.desk.dead_since = False, None


def stopped_entry(s: Side, _: object) -> StoppedReported:
    return StoppedReported(s.state.stopped[:_IN_ONE_REPORT])


def report_stopped(s: Draft, _: object) -> None:
    s.state.stopped = s.state.stopped[_IN_ONE_REPORT:]


def change_service(s: Draft, command: object) -> None:
    s.state.night, s.state.morning = isinstance(command, Night), 0.0
    s.step.sides()  # every tally tells of it
