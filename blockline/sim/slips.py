"""Random slips: commands of every kind, each given at a moment when it is accepted."""

from collections.abc import Sequence
from functools import cache
from random import Random

from blockline.host.state import Booking
from blockline.sim.scenario import Deed
from blockline.sim.simulation import Simulation
from protocol.clock import MORNING
from protocol.commands.base import PostCommand
from protocol.commands.block import Auto, Manual, Turn
from protocol.faults import Change
from protocol.line.model import Line, Post
from protocol.parsers import Addressed, every, post_parser
from stations.handles import Side
from stations.rules import holding
from stations.state import State, at_rest

_PAUSES = (1, 3, 10, 30, 90, 400)  # the longest gaps between two slips of one burst, in seconds
_VALUES = ("3", "Rochat")  # for a number of turns, and for a name


@cache
def commands_by_kind(line: Line, post: Post) -> list[list[PostCommand]]:
    """Every command of a post, by its type, with the treadles and contacts."""
    kinds: dict[type, list[PostCommand]] = {}
    for phrasing in post_parser(line, post).phrasings:
        for command in every(phrasing, _VALUES):
            if not isinstance(command, Turn | Change):  # a lone turn is a bell 2
                kinds.setdefault(type(command), []).append(command)
    return [list(dict.fromkeys(kind)) for kind in kinds.values()]


def accepted(line: Line, post: Post, state: State, now: float) -> list[list[PostCommand]]:
    """The commands that no lock holds, by type."""
    sides = {name: Side(post, state, name, now) for name in post.instruments}
    kinds = commands_by_kind(line, post)
    free = ([c for c in kind if not holding(sides[c.instrument(post)], c)] for kind in kinds)
    return list(filter(None, free))


class SlipPicker:
    """Picks a kind at random. Half the time it is one that the last slip has just unlocked."""

    def __init__(self, random: Random, favourite: str) -> None:
        self._random, self._favourite = random, favourite
        self._could: dict[str, set[type]] = {}  # the kinds that each post last accepted

    def __call__(self, simulation: Simulation) -> Addressed | None:
        random, line = self._random, simulation.line
        free = [name for name, node in simulation.posts.items() if not node.jobs.queue]
        if not (free and simulation.connected):
            return None
        stay = self._favourite in free and random.random() < 0.7
        name = self._favourite if stay else random.choice(free)
        post = line.posts[name]
        if name not in self._could:
            self._could[name] = {type(k[0]) for k in accepted(line, post, at_rest(post, name), 0)}
        kinds = accepted(line, post, simulation.stored(name), simulation.now)
        unlocked = [kind for kind in kinds if type(kind[0]) not in self._could[name]]
        self._could[name] = {type(kind[0]) for kind in kinds}
        kind = random.choice(unlocked if unlocked and random.random() < 0.5 else kinds)
        return Addressed(name, random.choice(kind))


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
        deeds += [(time, Addressed(post, Manual())) for post in off_duty]
        pick, pause = SlipPicker(random, random.choice(posts)), random.choice(_PAUSES)
        burst = random.randint(1, count)
        for _ in range(burst):
            time += random.randint(1, pause)
            deeds.append((time, pick))
        deeds += [(time + random.randint(1, pause), Addressed(post, Auto())) for post in off_duty]
        count -= burst
    return deeds
