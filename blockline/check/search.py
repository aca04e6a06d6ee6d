"""Breadth-first search, so that the first violation found is a shortest one."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

S = TypeVar("S", bound=Hashable)
Move = tuple[str, ...]  # the steps of a drill that make it
Progress = Callable[[int], None]  # is told the number of states so far
_TOLD_EVERY = 5000


@dataclass
class Finding:
    states: int
    reached: bool  # the thing that must sometimes happen does
    drill: list[str] = field(default_factory=list)  # the way to a violation, if there is one
    refusals: set[str] = field(default_factory=set)  # the codes of the locks that have held


def search(
    start: S,
    moves: Callable[[S], Iterable[tuple[Move, S]]],
    violation: Callable[[S], Move | None],
    goal: Callable[[S], bool],
    progress: Progress = lambda states: None,
) -> Finding:
    """`violation` gives the `expect` steps that a bad state fails."""
    parents: dict[S, S] = {start: start}
    queue = [start]
    for done, state in enumerate(queue, 1):
        if done % _TOLD_EVERY == 0:
            progress(done)
        if failing := violation(state):
            steps = list(failing)
            while state != start:
                steps[:0] = next(move for move, after in moves(parents[state]) if after == state)
                state = parents[state]
            return Finding(len(parents), any(map(goal, queue)), steps)
        for _, after in moves(state):
            if after not in parents:
                parents[after] = state
                queue.append(after)
    return Finding(len(parents), any(map(goal, queue)))
