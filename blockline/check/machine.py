"""One post as a finite machine: the real `step`, called once for each state and input."""

from dataclasses import replace

from protocol.commands import block
from protocol.commands.base import PostCommand
from protocol.errors import Refused
from protocol.line.model import Line, Post
from protocol.messages import Counters
from protocol.parsers import every, keeper_parser
from stations.inputs import Commanded, Heard, Input, Start
from stations.state import State, at_rest
from stations.step import step

# Property 1 leaves these out. A bulletin is refused, as no train is in sight.
EXCLUDED = (block.Release, block.PutKeyIn, block.TakeKeyOut, block.OnCrossover, block.Isolate)


def keeper_commands(line: Line, post: Post) -> list[PostCommand]:
    said = (command for way in keeper_parser(line, post).phrasings for command in every(way))
    return list(dict.fromkeys(command for command in said if not isinstance(command, EXCLUDED)))


class Machine:
    """States are numbered, and are told apart by the apparatus alone.

    The keeper's notes and the register's sequence numbers are put back to new after each step.
    The apparatus reads the notes only to refuse more. Paperwork needs them, and so is never done.
    """

    def __init__(self, post: Post) -> None:
        self.post = post
        self.states: list[State] = []
        self._blank = at_rest(post, post.id)
        self._numbers: dict[object, int] = {}
        self._after: dict[tuple[int, object], int] = {}
        self.start = self.restarted(self._number(self._blank), {})

    def _number(self, state: State) -> int:
        ends = {name: replace(end, peer_seq=0) for name, end in state.ends.items()}
        parts = (*state.gear.values(), *ends.values())
        key = (*(tuple(vars(part).values()) for part in parts), state.disc, state.switched_out)
        if key not in self._numbers:
            self._numbers[key] = len(self.states)
            kept = replace(self._blank, gear=state.gear, ends=ends, disc=state.disc)
            self.states.append(replace(kept, switched_out=state.switched_out))
        return self._numbers[key]

    def _step(self, number: int, key: object, event: Input) -> int:
        if (number, key) not in self._after:
            try:
                after = self._number(step(self.post, self.states[number], event, 0.0).state)
            except Refused:
                after = number
            self._after[number, key] = after
        return self._after[number, key]

    def told(self, number: int, command: PostCommand) -> int:
        return self._step(number, command, Commanded(command))

    def heard(self, number: int, window: str, turns: int) -> int:
        """Any message that the far end has ever sent, with its acknowledgement always given."""
        news = Counters("far", 0, turns, self.post.id, 0, 0, quiet=True)
        return self._step(number, (window, turns), Heard(window, news))

    def restarted(self, number: int, far_turns: dict[str, int]) -> int:
        """Killed, perhaps with a commit unsent, and back in touch with its neighbours."""
        number = self._step(number, "start", Start())
        for window in self.post.windows:
            number = self.heard(number, window, far_turns.get(window, 0))
        return number
