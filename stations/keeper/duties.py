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
    sides = {name: Side(post, state, name) for name in post.instruments}
    if not state.switched_out:
        found: Iterable[Duty] = filter(None, chain.from_iterable(map(_working, sides.values())))
        if post.frame:
            found = frame.duties(FrameView(post, state), found)
        for duty in found:
            # One that would be refused is no duty yet, and must not stand in the way of the next.
            if not holding(sides[duty.command.instrument(post)], duty.command):
                yield duty
        for s in sides.values():
            yield from without_block.reports(s)
    if state.night:
        at = recovery.day_at(state)
        yield Duty("day", "19" if at == state.morning else OURS, cmd.Day(), at)


def _working(s: Side) -> list[Duty | None]:
    at, through = s.instrument, s.instrument.through
    found = [bells.flap(s, at.rear), bells.flap(s, at.ahead), bells.acknowledge(s)]
    if through:
        found += banking.duties(s)
    closing, blocking = block.close(s), block.block(s)
    found += (closing, blocking) if closing or blocking else bells.answer(s)
    found.append(block.admit(s))
    if through:
        found += without_block.block_post(s)
    else:
        found += station.sending(s) if s.ahead else station.receiving(s)
    found += bells.call(s)
    return found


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
        if seen and not holding(Side(post, state, name), cmd.Close(name)):
            yield Duty("close", "12", cmd.Close(name))
