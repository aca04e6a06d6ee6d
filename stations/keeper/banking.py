"""Banking engines at a block post: back over the crossover, or on behind the train (art. 20)."""

from collections.abc import Iterator

from protocol.commands import block as cmd
from protocol.commands.base import KeeperCommand
from protocol.i18n import OURS
from protocol.readings import Seen
from stations.block import tally
from stations.block.recovery import STUCK
from stations.block.tally import BANKERS
from stations.handles import Side
from stations.keeper.duty import Duty


def _duty(reason: str, command: KeeperCommand, at: float = 0.0) -> Duty:
    return Duty(reason, "20", command, at)


def engine(s: Side) -> Seen | None:
    for train in s.watch.trains:
        if train.kind in BANKERS:
            return train
    return None


def in_the_way(s: Side) -> bool:
    """An engine stands on this track, or is about to."""
    if s.instrument.direction == "odd":
        return bool(engine(s)) or s.state.crossover_reversed
    return s.state.crossover_reversed or (s.state.disc != "open" and not engine(s))


def duties(s: Side) -> Iterator[Duty]:
    if s.watch.alone and not s.gear.key_in:
        yield _duty("key-in", cmd.PutKeyIn(s.name))
    elif s.gear.key_in and not (s.watch.alone or _key_wanted_soon(s)):
        yield _duty("key-out", cmd.TakeKeyOut(s.name))
    waiting = engine(s)
    if waiting and waiting.kind == "engine-onward":
        free = s.ahead and s.ahead.white and tally.section_empty(s) and not s.desk.suspended
        if free and _train_away(s, waiting) and not (s.watch.gone or waiting.order):
            yield _duty("send-engine", cmd.Dispatch(s.name))
    if s.post.crossover and s.instrument.direction == "odd":
        returning = next((t for t in s.watch.trains if t.kind == "engine-return"), None)
        yield from _cross(s, s.facing, returning)


def _key_wanted_soon(s: Side) -> bool:
    """It may be put in at any time before the blocking that needs it, and serves only that one."""
    if s.watch.key_used:
        return False
    if s.instrument.direction == "odd":
        return any(train.kind == "banked-onward" for train in s.watch.trains)
    near = (*s.watch.trains, *s.facing.watch.trains)
    return any(train.kind in ("banked-return", "engine-return") for train in near)


def _train_away(s: Side, waiting: Seen) -> bool:
    """The train that was banked has passed the contact."""
    before = s.watch.trains[: s.watch.trains.index(waiting)]
    return all(train.phase != "passed" for train in before)


def _cross(odd: Side, even: Side, waiting: Seen | None) -> Iterator[Duty]:
    state, crossed = odd.state, engine(even)
    if state.crossover_reversed:
        if crossed.phase != "approaching" if crossed else not waiting:
            yield _duty("crossover-normal", cmd.RestoreCrossover())
    elif waiting and _train_away(odd, waiting) and _track_free(even):
        at = waiting.since + STUCK if odd.watch.gone else 0.0  # its train is blocked for first
        if state.disc == "open":
            yield _duty("disc-close", cmd.CloseDisc(), at=at)
        else:
            yield _duty("crossover-reverse", cmd.ReverseCrossover(), at=at)
    elif state.disc != "open" and not crossed and even.gear.winch == "stop":
        if even.watch.alone and even.ahead and even.ahead.live and even.ahead.white:
            return  # the engine is blocked for first
        if state.disc == "locked":
            yield Duty("disc-release", OURS, cmd.Release(even.name))
        else:
            yield _duty("disc-open", cmd.OpenDisc())


def _track_free(even: Side) -> bool:
    """Nothing runs or is announced on the even track, and its block is in order."""
    assert even.ahead
    gear, desk, watch = even.gear, even.desk, even.watch
    irregular = desk.suspended or desk.vertical_at or desk.advice or even.empty_cycle
    at_rest = gear.arm == gear.winch == "stop" and gear.lever == "up" and not watch.trains
    clear = even.ahead.white and even.ahead.met and not watch.gone and tally.section_empty(even)
    # Once the disc is closed it protects the engine from a train announced since.
    warned = tally.announced(even) and even.state.disc == "open"
    return at_rest and clear and not (irregular or warned)
