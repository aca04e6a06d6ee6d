"""Banking engines at a block post: back over the crossover, or on behind the train (art. 20)."""

from collections.abc import Iterator

from protocol.readings import Duty, Seen
from stations.core.locks import holding
from stations.core.side import Side
from stations.core.watch import BANKERS


def _duty(reason: str, *command: str) -> Duty:
    return Duty(reason, "20", command)


def engine(s: Side) -> Seen | None:
    return next((train for train in s.watch.trains if train.kind in BANKERS), None)


def in_the_way(s: Side) -> bool:
    """An engine stands on this track, or is about to."""
    if s.plan.direction == "odd":
        return bool(engine(s)) or s.state.crossover_reversed
    return s.state.crossover_reversed or (s.state.disc != "open" and not engine(s))


def duties(s: Side) -> Iterator[Duty]:
    if s.gear.lever == "up" and s.watch.alone != s.gear.key_in:
        place = "in" if s.watch.alone else "out"
        yield _duty(f"key-{place}", "key", s.name, place)
    waiting = engine(s)
    if waiting and waiting.kind == "engine-onward":
        free = s.ahead and s.ahead.white and not s.desk.suspended
        if free and _train_away(s) and not waiting.order:
            yield _duty("send-engine", "dispatch", s.name)
    elif s.post.crossover and s.plan.direction == "odd":
        yield from _cross(s, s.facing, waiting)


def _train_away(s: Side) -> bool:
    """The train that was banked has gone on, and has been blocked for."""
    return not s.watch.gone and all(train.phase != "passed" for train in s.watch.trains)


def _cross(odd: Side, even: Side, waiting: Seen | None) -> Iterator[Duty]:
    state = odd.state
    if state.crossover_reversed:
        crossed = engine(even)
        if not waiting and (not crossed or crossed.phase != "approaching"):
            yield _duty("crossover-normal", "crossover", "normal")
    elif waiting and _train_away(odd) and _track_free(even):
        if state.disc == "open":
            yield _duty("disc-close", "disc", "close")
        elif not holding("crossover reverse", odd):
            yield _duty("crossover-reverse", "crossover", "reverse")
    elif state.disc != "open" and not engine(even) and even.gear.winch == "stop":
        if even.watch.alone and even.ahead and even.ahead.live:
            return  # the engine is blocked for first
        if state.disc == "locked":
            yield _duty("disc-release", "release", even.name)
        else:
            yield _duty("disc-open", "disc", "open")


def _track_free(even: Side) -> bool:
    """Nothing runs or is announced on the even track, and its block is in order."""
    assert even.rear and even.ahead
    gear, desk, watch = even.gear, even.desk, even.watch
    irregular = desk.suspended or desk.vertical_at or desk.advice or even.empty_cycle
    at_rest = gear.arm == gear.winch == "stop" and gear.lever == "up"
    clear = even.ahead.white and even.ahead.met and not watch.gone
    # Once the disc is closed it protects the engine from a train announced since.
    unannounced = even.state.disc != "open" or (even.rear.white and not watch.trains)
    return at_rest and clear and unannounced and not irregular
