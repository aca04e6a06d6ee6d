"""One post as a finite machine: the real `step`, called once for each state and input."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from blockline.check.trains import Leg, next_mark
from protocol.commands import block
from protocol.commands.base import PostCommand
from protocol.errors import Refused
from protocol.line.model import Line, Post
from protocol.messages import Counters
from protocol.parsers import every, keeper_parser
from stations.block import wire
from stations.inputs import Commanded, Dead, Heard, Input, Start
from stations.readings import lineside
from stations.state import State, at_rest
from stations.step import step

# Property 1 leaves these out. A bulletin is refused, as no train is in sight.
EXCLUDED = (block.Release, block.PutKeyIn, block.TakeKeyOut, block.OnCrossover, block.Isolate)
STAYS = -1
Message = tuple[int, int]  # the turns that an end says it has cranked, and that it has heard


def keeper_commands(line: Line, post: Post) -> list[PostCommand]:
    said = (command for way in keeper_parser(line, post).phrasings for command in every(way))
    return list(dict.fromkeys(command for command in said if not isinstance(command, EXCLUDED)))


@dataclass(frozen=True)
class Arrival:
    window: str
    message: Message


@dataclass(frozen=True)
class Cut:
    window: str


@dataclass(frozen=True)
class Restart: ...


@dataclass(frozen=True)
class Passage:
    direction: str
    leg: Leg


Event = PostCommand | Arrival | Cut | Restart | Passage


class Machine:
    """States are numbered, and are told apart by the apparatus alone.

    The keeper's notes and the register's sequence numbers are put back to new after each step.
    The apparatus reads the notes only to refuse more. Paperwork needs them, and so is never done.
    """

    def __init__(self, line: Line, post: Post) -> None:
        self.line, self.post = line, post
        self.states: list[State] = []
        self.refusals: set[str] = set()  # the codes of the locks that have held
        self._blank = at_rest(post, post.id)
        self._numbers: dict[object, int] = {}
        self.after, self.said = cache(self._after), cache(self._said)
        self.in_touch = cache(self._in_touch)
        self.start = self.in_touch(self.after(self._number(self._blank), Restart()))

    def _number(self, state: State) -> int:
        parts = (*state.gear.values(), *state.ends.values())
        values = (*[type(part).values(part) for part in parts], state.disc, state.switched_out)
        key = values if state.in_step else repr(values)  # a kept message cannot be hashed
        if key not in self._numbers:
            self._numbers[key] = len(self.states)
            kept = replace(self._blank, gear=state.gear, ends=state.ends, disc=state.disc)
            self.states.append(replace(kept, switched_out=state.switched_out))
        return self._numbers[key]

    def _after(self, number: int, event: Event) -> int:
        """The next state, which is the same one after a refusal; STAYS if a driver will not go."""
        state = self.states[number]
        if isinstance(event, Passage):
            for place in event.leg:
                view = lineside(self.post, state)
                view.disc_closed = False  # it may have been closed just behind the train
                if (told := next_mark(self.line, event.direction, place, view)) is None:
                    return STAYS
                for each in told:
                    state = step(self.post, state, each, 0.0).state
                state = replace(state, world="", struck=0)  # each mark has a host of its own
        else:
            try:
                state = step(self.post, state, self._input(event), 0.0).state
            except Refused as refusal:
                self.refusals.add(refusal.code)
                return number
        if (after := self._number(state)) == number:
            return number
        # Earlier messages are found by counting down from the present one.
        assert all(self.said(after, w)[0] >= self.said(number, w)[0] for w in self.post.windows)
        return after

    def _input(self, event: Event) -> Input:
        match event:
            case Arrival(window, (turns, echo)):
                # The acknowledgement of 1938 is always given, as it can only hold a post back.
                return Heard(window, Counters("far", 0, turns, self.post.id, 0, echo, quiet=True))
            case Cut(window):
                return Dead(window)
            case PostCommand():
                return Commanded(event)
        return Start()

    def _said(self, number: int, window: str) -> Message:
        news = wire.counters(self.post, self.states[number], window)
        return news.turns, news.echo_turns

    def _in_touch(self, number: int) -> int:
        """Every wire is live again, by a message that tells nothing new."""
        for window in self.post.windows:
            number = self.after(number, Arrival(window, (0, 0)))
        return number

    def upsets(self, number: int, windows: Sequence[str]) -> dict[int, tuple[Event, ...]]:
        """What dead wires and restarts can make of a state, each with the shortest way there."""
        events: list[Event] = [
            *map(Cut, windows),
            Restart(),
            *(Arrival(w, (0, 0)) for w in windows),
        ]
        found: dict[int, tuple[Event, ...]] = {number: ()}
        queue = [number]
        for state in queue:
            for event in events:
                if (after := self.after(state, event)) not in found:
                    found[after] = (*found[state], event)
                    queue.append(after)
        return found
