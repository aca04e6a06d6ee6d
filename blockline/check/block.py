"""The block from one station to the next: no section ever holds two trains."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

from blockline.check.machine import Machine, keeper_commands
from blockline.check.search import Finding, Move, search
from protocol.commands.block import Block, Contact, SwitchIn, SwitchOut, Treadle
from protocol.line.model import BLOCKING, DIRECTIONS, Instrument, Line

TRAINS = 3
MOST_TURNS = (TRAINS + 1) * BLOCKING  # a sound block never gets this far
Configuration = tuple[int, ...]  # each post's state, then how many marks each train has passed


def stretches(line: Line) -> Iterator[list[Instrument]]:
    """Each run from a station to the next. A long one is taken two block posts at a time."""
    shapes = set()
    for direction in DIRECTIONS:
        run: list[Instrument] = []
        for signal in line.track(direction):
            run.append(signal)
            if not signal.ahead:
                first, *between, last = run
                for middle in pairwise(between) if len(between) > 2 else [between]:
                    piece = [first, *middle, last]
                    posts = [line.posts[i.post] for i in piece]
                    shape = (direction, *(i.treadle for i in piece))
                    shape += tuple((post.switchable, post.crossover) for post in posts)
                    if shape not in shapes:
                        shapes.add(shape)
                        yield piece
                run = []


class Stretch:
    def __init__(self, line: Line, signals: Sequence[Instrument]) -> None:
        self.signals, self.direction = signals, signals[0].direction
        # With three sections, levers and messages move by half a blocking.
        self.stride = 1 if len(signals) <= 3 else BLOCKING // 2
        # A frame only ever adds locks, so it is left out here and explored by itself.
        self.machines = [Machine(replace(line.posts[i.post], frame=None)) for i in signals]
        self._commands = [
            [
                command
                for command in keeper_commands(line, machine.post)
                if isinstance(command, SwitchIn | SwitchOut)
                or command.instrument(machine.post) == i.name
            ]
            for i, machine in zip(signals, self.machines, strict=True)
        ]
        self.marks = [(0, "signal")]
        self.marks += [(n, mark) for n in range(1, len(signals)) for mark in ("signal", "contact")]
        self._wires = [  # sender, its window, receiver, its window
            wire
            for n, (a, b) in enumerate(pairwise(signals))
            if a.ahead and b.rear
            for wire in (
                (n, a.ahead.name, n + 1, b.rear.name),
                (n + 1, b.rear.name, n, a.ahead.name),
            )
        ]
        self._acts, self._arrivals = cache(self._find_acts), cache(self._find_arrivals)
        self._passing, self._sharing = cache(self._find_passing), cache(self._find_sharing)
        self._restart = cache(self._find_restart)

    def explore(self) -> Finding:
        start = (*(machine.start for machine in self.machines), *[0] * TRAINS)
        found = search(start, self._moves, self._violation, lambda w: w[-1] == len(self.marks))
        if found.drill:
            numbers = [n for n in range(1, TRAINS + 1) if f"advance train {n}" in found.drill]
            stalled = [f"fault train {n} stalled" for n in numbers]  # they move only when told to
            ready = [f"train {n} {self.direction}" for n in numbers]
            found.drill[:0] = [*self._on_wires("hold"), *stalled, *ready]
        return found

    def _wire(self, sender: int, receiver: int) -> str:
        return f"{self.signals[sender].post} {self.signals[receiver].post} {self.direction}"

    def _on_wires(self, verb: str, at: int | None = None) -> list[str]:
        return [f"{verb} {self._wire(a, b)}" for a, _, b, _ in self._wires if at in (None, a, b)]

    def _turns(self, n: int, state: int, window: str) -> int:
        return self.machines[n].states[state].ends[window].turns

    def _moves(self, config: Configuration) -> Iterator[tuple[Move, Configuration]]:
        posts = len(self.signals)
        for n in range(posts):
            for move, after in self._acts(n, config[n]):
                yield move, (*config[:n], after, *config[n + 1 :])
        sent: list[tuple[int, ...]] = [()] * posts
        for a, theirs, b, ours in self._wires:
            turns = self._turns(a, config[a], theirs)
            sent[b] += (turns,)
            for move, after in self._arrivals(a, b, config[b], ours, turns):
                yield move, (*config[:b], after, *config[b + 1 :])
        for t in range(posts, len(config)):
            if config[t] < (config[t - 1] if t > posts else len(self.marks)):
                n, mark = self.marks[config[t]]
                if (after := self._passing(n, config[n], mark)) >= 0:
                    moved = (
                        *config[:n],
                        after,
                        *config[n + 1 : t],
                        config[t] + 1,
                        *config[t + 1 :],
                    )
                    yield (f"advance train {t - posts + 1}",), moved
        for n in range(posts):
            if (after := self._restart(n, config[n], sent[n])) >= 0:
                yield self._crash(config, n, after)

    def _find_acts(self, n: int, state: int) -> list[tuple[Move, int]]:
        machine, found = self.machines[n], {}
        for command in self._commands[n]:
            after, cranked = state, isinstance(command, Block)
            for _ in range(self.stride if cranked else 1):
                after = machine.told(after, command)
            if max(end.turns for end in machine.states[after].ends.values()) <= MOST_TURNS:
                found[after] = (f"{machine.post.id} {command}" + f" {self.stride}" * cranked,)
        return [(move, after) for after, move in found.items() if after != state]

    def _find_arrivals(
        self, a: int, b: int, state: int, window: str, sent: int
    ) -> list[tuple[Move, int]]:
        """Any message ever sent may arrive at any time, or never: loss, repeats, reordering."""
        found = {
            self.machines[b].heard(state, window, t): t for t in range(0, sent + 1, self.stride)
        }
        return [((f"deliver {self._wire(a, b)} {t}",), s) for s, t in found.items() if s != state]

    def _find_passing(self, n: int, state: int, mark: str) -> int:
        """The post's state after a train has passed a mark; -1 if the arm forbids it."""
        machine, signal = self.machines[n], self.signals[n]
        if mark == "contact":
            return machine.told(state, Contact(signal.contact or ""))
        if machine.states[state].gear[signal.name].arm == "stop":
            return -1
        return machine.told(state, Treadle(signal.name)) if signal.treadle else state

    def _find_restart(self, n: int, state: int, far_turns: tuple[int, ...]) -> int:
        """The post's state after a crash; -1 if its neighbours' messages alone would give that."""
        machine, unharmed = self.machines[n], state
        far = dict(zip((wire[3] for wire in self._wires if wire[2] == n), far_turns, strict=True))
        for window, turns in far.items():
            unharmed = machine.heard(unharmed, window, turns)
        return -1 if (after := machine.restarted(state, far)) == unharmed else after

    def _crash(self, config: Configuration, n: int, state: int) -> tuple[Move, Configuration]:
        after, post = [*config[:n], state, *config[n + 1 :]], self.signals[n].post
        for a, theirs, b, ours in self._wires:
            if a == n:
                after[b] = self.machines[b].heard(config[b], ours, self._turns(n, state, theirs))
        passed, held = self._on_wires("pass", n), self._on_wires("hold", n)
        return (f"kill {post}", *passed, f"start {post}", *held), tuple(after)

    def _violation(self, config: Configuration) -> Move | None:
        posts = len(self.signals)
        out = tuple(self.machines[n].states[config[n]].switched_out for n in range(1, posts - 1))
        return self._sharing(config[posts:], out)

    def _find_sharing(self, trains: tuple[int, ...], out: tuple[bool, ...]) -> Move | None:
        """A switched-out post joins its two sections into one."""
        last = len(self.signals) - 2
        inside = [min(self.marks[n - 1][0], last) for n in trains if 0 < n < len(self.marks)]
        for ahead, behind in pairwise(inside):
            if all(out[behind:ahead]):
                return (f"expect section {self._wire(behind, behind + 1)} {int(ahead == behind)}",)
        return None
