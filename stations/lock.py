"""A lock: a condition under which a command is refused. The tables are in `block` and `frame`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from stations.handles import Side

C = TypeVar("C", contravariant=True)


@dataclass(frozen=True, slots=True)
class Lock(Generic[C]):
    code: str  # stable: programs rely on it
    article: str
    holds: Callable[[Side, C], object]  # a string names what is in the way
    of_frame: bool = False


def only(test: Callable[[Side, C], object], *locks: Lock[C]) -> tuple[Lock[C], ...]:
    """These locks, where the test holds."""

    def guarded(lock: Lock[C]) -> Lock[C]:
        return replace(lock, holds=lambda s, command: test(s, command) and lock.holds(s, command))

    return tuple(map(guarded, locks))
