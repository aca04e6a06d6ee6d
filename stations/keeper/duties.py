"""The automatic keeper, as a pure reading of a post's state.

`duties` lists all that the rules ask for, most pressing first. The automatic keeper does the
first that is due, the panels show it as a hint, and a trainee is judged by the same list.
"""

from collections.abc import Iterator

from protocol.line.model import Post
from protocol.readings import Duty
from stations.block import recovery
from stations.block.locks import holding, target
from stations.frame import locks as frame_locks
from stations.frame import owns as frame_owns
from stations.frame.view import FrameView
from stations.keeper import banking, bells, block, block_post, frame, station
from stations.side import Side
from stations.state import State

_FORGOTTEN = {
    "forgets-block": ("block", "unblock", "block-alone", "release"),
    "forgets-acknowledge": ("acknowledge",),
}


def duties(post: Post, state: State) -> list[Duty]:
    if not state.in_step:
        return [Duty("resume", "24", ("resume",))]
    sides = [Side(post, state, name) for name in post.instruments]
    morning = [Duty("day", "19", ("day",), recovery.day_at(sides[0]))] if state.night else []
    if state.switched_out:
        return morning
    found = [duty for s in sides for duty in _working(s)]
    if post.frame:
        found = frame.duties(FrameView(post, state), found)
    found = [duty for duty in found if not _locked(post, state, duty)]
    return found + [duty for s in sides for duty in block_post.reports(s)] + morning


def _locked(post: Post, state: State, duty: Duty) -> bool:
    """A duty that would be refused is no duty yet, and must not stand in the way of the next."""
    if post.frame and frame_owns(post, duty.command):
        return False
    row, name = target(post, state, duty.command)
    return bool(holding(row, Side(post, state, name)))


def _working(s: Side) -> Iterator[Duty]:
    yield from bells.flaps(s)
    yield from bells.acknowledge(s)
    if s.instrument.through:
        yield from banking.duties(s)
    framed = bool(s.post.frame and s.rear)  # the frame's own rules work its entry signals
    blocking = [*([] if framed else block.close(s)), *block.block(s)]
    yield from blocking
    if not blocking:
        yield from bells.answer(s)
    yield from [] if framed else block.admit(s)
    if s.instrument.through:
        yield from block_post.block_post(s)
    else:
        yield from station.sending(s) if s.ahead else station.receiving(s)
    yield from bells.call(s)


def intentions(post: Post, state: State) -> list[Duty]:
    """What the automatic keeper means to do, with whatever lapses an instructor has given it."""
    # Only a person can vouch for the sections of a post that is out of step.
    if not state.auto or "away" in state.lapses or not state.in_step:
        return []
    found = duties(post, state)
    if not state.lapses:
        return found
    forgotten = [reason for lapse in state.lapses for reason in _FORGOTTEN.get(lapse, ())]
    hasty = list(_too_early(post, state)) if "closes-early" in state.lapses else []
    return hasty + [duty for duty in found if duty.reason not in forgotten]


def _too_early(post: Post, state: State) -> Iterator[Duty]:
    for name, plan in post.instruments.items():
        too_soon = "passed" if plan.rear else "approaching"
        seen = any(train.phase == too_soon for train in state.watch[name].trains)
        held = post.frame and frame_locks.holding(FrameView(post, state), ("close", name))
        if seen and state.gear[name].winch == "clear" and not held:
            yield Duty("close", "12", ("close", name))
