"""Random slips: commands of every kind, each given at a moment when it is accepted."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from random import Random

from blockline.host.state import Booking
from blockline.sim.network import Simulation
from blockline.sim.scenario import Act, Deed
from protocol.clock import MORNING
from protocol.commands import TRAIN_EVENTS, complete, keeper_grammar, post_grammar
from protocol.errors import Refused
from protocol.grammar import OneOf, Words, spellings
from protocol.line.model import Line, Post
from stations.inputs import Command
from stations.state import State
from stations.step import step

_PAUSES = (1, 3, 10, 30, 90, 400)  # the longest gaps between two slips of one burst, in seconds
_VALUES = ("3", "Rochat")  # for a number of turns, and for a name


@cache
def commands_by_kind(line: Line, post: Post) -> list[list[Words]]:
    """Every command of a post, by its first word, with the treadles and contacts."""
    events = (f for f in post_grammar(line, post).forms if any(map(f[0].read, TRAIN_EVENTS)))
    kinds: dict[str, list[Words]] = {}
    for form in (*keeper_grammar(line, post).forms, *events):
        named = (s if isinstance(s, OneOf) else OneOf(filter(s.read, _VALUES)) for s in form)
        for words in spellings(tuple(named)):
            if words[0] != "turn":  # it is a bell 2, rung slowly
                kinds.setdefault(words[0], []).append(complete(post, words))
    return list(kinds.values())


class SlipPicker:
    """Picks a kind at random. If it is locked, the slip is one that unlocks it for the next."""

    def __init__(self, random: Random, favourite: str) -> None:
        self._random, self._favourite = random, favourite
        self._planned: tuple[str, Words] | None = None

    def __call__(self, simulation: Simulation) -> Act | None:
        random, planned, self._planned = self._random, self._planned, None
        free = [name for name, box in simulation.boxes.items() if not box.hand.jobs]
        if not (free and simulation.connected):
            return None
        stay = self._favourite in free and random.random() < 0.6
        name = self._favourite if stay else random.choice(free)
        name = planned[0] if planned and planned[0] in free else name
        post, state = simulation.line.posts[name], simulation.boxes[name].state

        def accepted(state: State, commands: Sequence[Words]) -> Iterator[tuple[Words, State]]:
            for words in random.sample(commands, len(commands)):
                with suppress(Refused):
                    yield words, step(post, state, Command(words), simulation.now).state

        kinds = commands_by_kind(simulation.line, post)
        first = [[planned[1]]] if planned and planned[0] == name else []
        for kind in [*first, *random.sample(kinds, len(kinds))]:
            for words, _ in accepted(state, kind):
                return name, " ".join(words)
            others = [random.choice(other) for other in kinds]
            for words, after in accepted(state, others):
                for wanted, _ in accepted(after, random.sample(kind, min(2, len(kind)))):
                    self._planned = name, wanted
                    return name, " ".join(words)
        return None


def draw_slips(line: Line, service: Sequence[Booking], seed: int, count: int) -> list[Deed]:
    """Slips come in bursts while trains are about, often with the automatic keepers off duty."""
    random, posts = Random(f"slips {seed}"), list(line.posts)
    departures = [booking.departs for booking in service] or [MORNING]
    deeds: list[Deed] = []
    while count:
        # After the last train, no later one can put anything right by passing.
        near = max(departures) if random.random() < 0.3 else random.choice(departures)
        time = float(int(near) + random.choice((1, random.randint(1, 300 * len(posts)))))
        off_duty = random.sample(posts, random.choice((0, 1, len(posts))))
        deeds += [(time, (post, "manual")) for post in off_duty]
        pick, pause = SlipPicker(random, random.choice(posts)), random.choice(_PAUSES)
        burst = random.randint(1, count)
        for _ in range(burst):
            time += random.randint(1, pause)
            deeds.append((time, pick))
        deeds += [(time + random.randint(1, pause), (post, "auto")) for post in off_duty]
        count -= burst
    return deeds
