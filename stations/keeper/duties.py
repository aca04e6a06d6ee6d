"""The automatic keeper, as a pure reading of a post's state.

`duties` lists all that the rules ask for, most pressing first. The automatic keeper does the
first that is due, the panels show it as a hint, and a trainee is judged by the same list.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

from protocol.commands import block as cmd
from protocol.faults import Away, ClosesEarly, ForgetsAcknowledge, ForgetsBlock, ForgetsTrain, Lapse
from protocol.i18n import OURS
from protocol.line.model import Post
from stations.block import recovery
from stations.frame.positions import FrameView
from stations.handles import Side
from stations.keeper import banking, bells, block, frame, station, without_block
from stations.keeper.duty import Duty
from stations.rules import holding
from stations.state import State

_BLOCKING = ("block", "unblock", "block-alone", "release")
_FORGOTTEN: dict[Lapse, tuple[str, ...]] = {
    ForgetsBlock(): _BLOCKING,
    ForgetsTrain(): ("announce", *_BLOCKING),
    ForgetsAcknowledge(): ("acknowledge",),
}


def duties(post: Post, state: State) -> Iterator[Duty]:
    if not state.in_step:
        yield Duty("resume", OURS, cmd.Resume())
        return
    sides = [Side(post, state, name) for name in post.instruments]
    if not state.switched_out:
        found: Iterable[Duty] = chain.from_iterable(map(_working, sides))
        if post.frame:
            found = frame.duties(FrameView(post, state), found)
        for duty in found:
            if not _locked(post, state, duty):
                yield duty
        for s in sides:
            yield from without_block.reports(s)
    if state.night:
        at = recovery.day_at(sides[0])
        yield Duty("day", "19" if at == state.morning else OURS, cmd.Day(), at)


def _locked(post: Post, state: State, duty: Duty) -> bool:
    """A duty that would be refused is no duty yet, and must not stand in the way of the next."""
    return bool(holding(Side(post, state, duty.command.instrument(post)), duty.command))


def _working(s: Side) -> Iterator[Duty]:
    watch, through = s.watch, s.instrument.through
    yield from bells.flaps(s)
    if watch.to_acknowledge:
        yield from bells.acknowledge(s)
    if through:
        yield from banking.duties(s)
    framed = s.post.frame and s.rear  # the frame's own rules work its entry signals
    clear = s.gear.winch == "clear"
    blocking = [*block.close(s)] if clear and not framed else []
    blocking += block.block(s)
    if blocking:
        yield from blocking
    elif watch.summoned:
        yield from bells.answer(s)
    if not (clear or framed):
        yield from block.admit(s)
    if through:
        yield from without_block.block_post(s)
    else:
        yield from station.sending(s) if s.ahead else station.receiving(s)
    if watch.overdue or watch.unacknowledged or watch.slow:
        yield from bells.call(s)


def intentions(post: Post, state: State) -> Iterable[Duty]:
    """What the automatic keeper means to do, with whatever lapses an instructor has given it."""
    # Only a person can vouch for the sections of a post that is out of step.
    if not state.auto or not state.in_step:
        return []
    if not state.lapses:
        return duties(post, state)
    has = Side(post, state, next(iter(post.instruments))).has
    if has(Away()):
        return []
    forgotten = [reason for lapse in filter(has, _FORGOTTEN) for reason in _FORGOTTEN[lapse]]
    hasty = list(_too_early(post, state)) if has(ClosesEarly()) else []
    found = duties(post, state)
    return hasty + [duty for duty in found if duty.reason not in forgotten]


def _too_early(post: Post, state: State) -> Iterator[Duty]:
    for name, plan in post.instruments.items():
        too_soon = "passed" if plan.rear else "approaching"
        seen = any(train.phase == too_soon for train in state.watch[name].trains)
        duty = Duty("close", "12", cmd.Close(name))
        if seen and not _locked(post, state, duty):
            yield duty
