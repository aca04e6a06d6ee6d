"""The block from one station to the next: no section ever holds two trains."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, reduce
from itertools import pairwise

from blockline.check.machine import (
    STAYS,
    Arrival,
    Cut,
    Event,
    Machine,
    Message,
    Passage,
    Restart,
    keeper_commands,
)
from blockline.check.search import Finding, Move, Progress, search
from blockline.check.trains import legs
from protocol.commands.block import Block, SwitchIn, SwitchOut
from protocol.line.model import BLOCKING, DIRECTIONS, Instrument, Line

TRAINS = 3
MOST_TURNS = (TRAINS + 1) * BLOCKING  # a sound block never gets this far
Configuration = tuple[int, ...]  # each post's state, then how many legs each train has run
Outcomes = list[tuple[int, Move]]  # a post's next states, each with the way there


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


def stride(signals: Sequence[Instrument]) -> int:
    """With three sections, levers and messages move by half a blocking."""
    return 1 if len(signals) <= 3 else BLOCKING // 2


class Stretch:
    def __init__(self, line: Line, signals: Sequence[Instrument]) -> None:
        self.signals, self.direction = signals, signals[0].direction
        self.stride = stride(signals)
        # A frame only ever adds locks, so it is left out here and explored by itself.
        line = replace(line, posts={n: replace(post, frame=None) for n, post in line.posts.items()})
        self.machines = [Machine(line, line.posts[i.post]) for i in signals]
        self._commands = [
            [
                command
                for command in keeper_commands(line, machine.post)
                if isinstance(command, SwitchIn | SwitchOut)
                or command.instrument(machine.post) == i.name
            ]
            for i, machine in zip(signals, self.machines, strict=True)
        ]
        self.legs = [(n, Passage(self.direction, leg)) for n, leg in legs(line, signals)]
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
        self._upsets, self._arrival = cache(self._find_upsets), cache(self._find_arrival)

    def explore(self, progress: Progress) -> Finding:
        start = (*(machine.start for machine in self.machines), *[0] * TRAINS)
        found = search(
            start, self._moves, self._violation, lambda w: w[-1] == len(self.legs), progress
        )
        found.refusals = {code for machine in self.machines for code in machine.refusals}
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

    def _moves(self, config: Configuration) -> Iterator[tuple[Move, Configuration]]:
        posts = len(self.signals)
        for n in range(posts):
            for after, move in self._acts(n, config[n]):
                yield move, (*config[:n], after, *config[n + 1 :])
        for a, theirs, b, ours in self._wires:
            message = self.machines[a].said(config[a], theirs)
            for after, move in self._arrivals(a, b, config[b], ours, message):
                yield move, (*config[:b], after, *config[b + 1 :])
        for t in range(posts, len(config)):
            if config[t] < (config[t - 1] if t > posts else len(self.legs)):
                n, trains = self.legs[config[t]][0], (*config[posts:t], config[t] + 1)
                for after, move in self._passing(config[t], config[n], t - posts + 1):
                    apparatus = (*config[:n], after, *config[n + 1 : posts])
                    yield move, (*apparatus, *trains, *config[t + 1 :])

    def _find_upsets(self, n: int, state: int) -> list[tuple[int, Move, Move]]:
        """A post as it is, and out of touch in every way, with the steps into that and out."""
        post, found = self.signals[n].post, []
        far = {ours: self.signals[a].post for a, _, b, ours in self._wires if b == n}
        for upset, events in self.machines[n].upsets(state, list(far)).items():
            cut = [f"{post} {far[event.window]}" for event in events if isinstance(event, Cut)]
            into = [f"kill {post}", f"start {post}"] * (Restart() in events)
            into += self._greetings(n) * any(isinstance(event, Arrival) for event in events)
            into += [f"cut {ends}" for ends in cut]
            out = [*(f"mend {ends}" for ends in cut), *self._greetings(n)] if events else []
            found.append((upset, tuple(into), tuple(out)))
        return found

    def _greetings(self, n: int) -> Move:
        return (*self._on_wires("pass", n), *self._on_wires("hold", n))

    def _outcomes(self, n: int, state: int, ways: dict[Move, list[Event]]) -> Outcomes:
        """Each way is tried on the post as it is, and on each upset of it, which is then undone."""
        machine, found = self.machines[n], dict[int, Move]()
        for upset, into, out in self._upsets(n, state):
            for move, events in ways.items():
                if (after := reduce(machine.after, events, upset)) != STAYS:
                    found.setdefault(machine.in_touch(after), (*into, *move, *out))
        return [
            (after, move)
            for after, move in found.items()
            if max(end.turns for end in machine.states[after].ends.values()) <= MOST_TURNS
        ]

    def _find_acts(self, n: int, state: int) -> Outcomes:
        post, ways = self.signals[n].post, dict[Move, list[Event]]({(): []})
        for command in self._commands[n]:
            turns = self.stride * isinstance(command, Block)
            ways[(f"{post} {command} {turns or ''}".strip(),)] = [command] * (turns or 1)
        return [way for way in self._outcomes(n, state, ways) if way[0] != state]

    def _find_arrivals(self, a: int, b: int, state: int, window: str, last: Message) -> Outcomes:
        """Any message ever sent may arrive at any time, or never: loss, repeats, reordering."""
        ever = [last, *((turns, 0) for turns in range(0, last[0], self.stride))]
        found: dict[int, Move] = {}
        for message in ever:
            for after, move in self._arrival(a, b, state, window, message):
                found.setdefault(after, move)
        return [(after, move) for after, move in found.items() if after != state]

    def _find_arrival(self, a: int, b: int, state: int, window: str, message: Message) -> Outcomes:
        move = (f"deliver {self._wire(a, b)} {message[0]}",)
        return self._outcomes(b, state, {move: [Arrival(window, message)]})

    def _find_passing(self, leg: int, state: int, train: int) -> Outcomes:
        n, passage = self.legs[leg]
        return self._outcomes(n, state, {(f"advance train {train}",): [passage]})

    def _violation(self, config: Configuration) -> Move | None:
        posts = len(self.signals)
        out = tuple(self.machines[n].states[config[n]].switched_out for n in range(1, posts - 1))
        return self._sharing(config[posts:], out)

    def _find_sharing(self, trains: tuple[int, ...], out: tuple[bool, ...]) -> Move | None:
        """A switched-out post joins its two sections into one."""
        last = len(self.signals) - 2
        inside = [min(self.legs[n - 1][0], last) for n in trains if 0 < n < len(self.legs)]
        for ahead, behind in pairwise(inside):
            if all(out[behind:ahead]):
                return (f"expect section {self._wire(behind, behind + 1)} {int(ahead == behind)}",)
        return None
