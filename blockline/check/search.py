"""Breadth-first search, so that the first violation found is a shortest one."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

S = TypeVar("S", bound=Hashable)
Move = tuple[str, ...]  # the steps of a drill that make it


@dataclass
class Finding:
    states: int
    reached: bool  # the thing that must sometimes happen does
    drill: list[str] = field(default_factory=list)  # the way to a violation, if there is one


def search(
    start: S,
    moves: Callable[[S], Iterable[tuple[Move, S]]],
    violation: Callable[[S], Move | None],
    goal: Callable[[S], bool],
) -> Finding:
    """`violation` gives the `expect` steps that a bad state fails."""
    parents: dict[S, S] = {start: start}
    queue = [start]
    for state in queue:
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
