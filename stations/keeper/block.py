"""Passing a train by the block (art. 17, 18), and what to do when a lock will not give."""

from protocol.commands import block as cmd
from protocol.i18n import OURS
from protocol.readings import Seen
from stations.block import tally
from stations.block.recovery import UNUSED
from stations.handles import Side
from stations.keeper import banking, station
from stations.keeper.duty import Duty, routine

UNUSED_SIGNAL = "close-unused"  # a frame may overrule this one


def admit(s: Side) -> Duty | None:
    """Let a train by: with the signal, or with a bulletin if that is locked."""
    gear = s.gear
    if gear.winch == "clear" or gear.arm == "vertical" or gear.lever != "up" or _at_the_frame(s):
        return None
    if gear.dislocated:
        return Duty("repair", "25", cmd.RepairArm(s.name))
    if not s.ahead:
        return _admit_to_station(s)
    if (s.watch.trains or _expected(s, None)) and may_send(s) and (s.rear or station.may_start(s)):
        train = s.standing or next((t for t in s.watch.trains if not t.order), None)
        if train and train is s.standing and _needs_bulletin(s, train):
            article = "21" if train.kind == "works" else "6"
            return Duty("bulletin", article, cmd.Bulletin(s.name))
        if _expected(s, train):
            return routine(s, "open", cmd.Open(s.name))
    return None


def _at_the_frame(s: Side) -> bool:
    """The frame's own rules work its entry signals."""
    return bool(s.post.frame and s.rear)


def may_send(s: Side) -> bool:
    """The section ahead is empty, and the block is being worked."""
    white = bool(s.ahead and s.ahead.white and s.ahead.met)
    free = white and not s.watch.gone and tally.section_empty(s)
    ordered = any(train.order or train.phase == "passed" for train in s.watch.trains)
    return free and not (s.desk.suspended or ordered or banking.in_the_way(s))


def _needs_bulletin(s: Side, train: Seen) -> bool:
    return not train.outside and (s.gear.latched or (train.kind == "works" and bool(s.rear)))


def _expected(s: Side, train: Seen | None) -> bool:
    if train:
        return not (train.outside or (s.rear and train.kind == "works"))
    return bool(s.rear and s.rear.red) and not (s.empty_cycle or s.desk.advice)


def _admit_to_station(s: Side) -> Duty | None:
    assert s.rear
    if _can_free(s) or (s.empty_cycle and not s.watch.trains and s.rear.red and s.rear.live):
        return None  # the section is freed first
    if s.state.night and s.rear.white and not s.watch.gone and tally.all_in(s):
        return Duty("night-disc", "19", cmd.Open(s.name))
    if s.watch.trains:
        wanted = any(train.phase != "passed" for train in s.watch.trains)
    else:
        wanted = s.rear.red and not (s.watch.gone or s.empty_cycle)
    return routine(s, "open", cmd.Open(s.name)) if wanted else None


def _can_free(s: Side) -> bool:
    """The train is in, and no other has been let into its section."""
    return bool(s.watch.gone and s.rear and s.rear.red and s.rear.live) and not tally.coming(s)


def close(s: Side) -> Duty | None:
    if s.gear.winch != "clear" or _at_the_frame(s) or _short_of_the_contact(s):
        return None
    trains = s.watch.trains
    if not s.ahead and s.rear:
        by_night = s.state.night and s.rear.white and not s.watch.gone
        wanted = by_night or (trains and not _can_free(s))
        if not wanted and (s.watch.gone or s.rear.white or s.empty_cycle):
            return routine(s, "close", cmd.Close(s.name))
    elif s.watch.taken or _of_no_use(s):
        return routine(s, "close", cmd.Close(s.name))
    elif not (tally.section_empty(s) and (s.rear or station.track_granted(s))):
        return Duty("close-occupied", "1", cmd.Close(s.name))
    elif not (trains or tally.coming(s) or _expected(s, None) or s.blind):
        return Duty(UNUSED_SIGNAL, OURS, cmd.Close(s.name), s.watch.opened + UNUSED)
    return None


def _short_of_the_contact(s: Side) -> bool:
    """A train has passed the signal, which must stay open until it strikes (art. 12)."""
    for train in s.watch.trains:
        if train.kind == "engine-return" and s.instrument.direction == "odd":
            break  # one let in behind it cannot reach the contact until it has crossed
        if train.phase == "passed":
            return True
    return False


def _of_no_use(s: Side) -> bool:
    """No train can take this open semaphore."""
    trains = s.watch.trains
    if not trains:
        given_up = s.desk.suspended or s.empty_cycle or s.state.night
        return bool(s.rear and banking.in_the_way(s)) or (given_up and not _expected(s, None))
    works = bool(s.rear) and any(train.kind == "works" for train in trains)
    fallen = s.gear.arm == "stop" and bool(s.standing)
    return works or fallen or bool(s.rear and banking.in_the_way(s))


def block(s: Side) -> Duty | None:
    gear, watch, window = s.gear, s.watch, s.instrument.ahead
    if gear.lever != "up":
        finish = cmd.BlockAlone if gear.lever == "alone" else cmd.Block
        return routine(s, "finish", finish(s.name))
    if gear.winch == "clear":
        return None
    alone, empty = watch.alone, not watch.alone and s.empty_cycle
    train = watch.gone and not (s.instrument.through and s.desk.suspended)
    if not (train or empty) or (s.ahead and not s.ahead.white):
        return None
    if window and s.ahead and s.ahead.live and not (empty or watch.announced):
        return routine(s, "announce", cmd.Ring(window.far, "1", window.direction))
    if not all(end.live for end in s.moved_by(alone)) or not (alone or _rear_blocked(s)):
        return None
    if not (alone or empty) and tally.coming(s):
        return None  # a second train has been let into the section in rear
    at = s.desk.empty_at if empty else 0.0
    if s.rear and (not gear.contact_made or (gear.lever_held and not alone)):
        reason = "empty-release" if empty else "wrong-line" if watch.wrong_line else "release"
        return routine(s, reason, cmd.Release(s.name), at)
    if empty:
        return routine(s, "empty-block", cmd.Block(s.name), at)
    if alone:
        return Duty("block-alone", "20", cmd.BlockAlone(s.name)) if gear.key_in else None
    return routine(s, "block" if s.ahead else "unblock", cmd.Block(s.name))


def _rear_blocked(s: Side) -> bool:
    return not s.rear or s.rear.red
