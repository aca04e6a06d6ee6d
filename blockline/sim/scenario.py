"""A day's service worked by automatic keepers on virtual time, through faults and slips."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from blockline.host.bookings import check_kind
from blockline.host.state import Booking
from blockline.sim.inspection import in_the_way
from blockline.sim.simulation import Simulation
from protocol.clock import MORNING
from protocol.commands.block import Auto
from protocol.entries import Endangered
from protocol.errors import BadInput
from protocol.faults import NoisyWire
from protocol.line.model import DIRECTIONS, Line
from protocol.messages import Entry, Incident
from protocol.parsers import Addressed, Placed, every_fault, read_entry
from stations.block.paperwork import CAUTION
from stations.block.recovery import MINUTE, next_morning

HOUR = 3600.0
Chooser = Callable[[Simulation], Addressed | None]  # picks a slip when its time has come
Deed = tuple[float, Addressed | Chooser]


@dataclass(frozen=True)
class Spell:
    fault: Placed
    begins: float
    ends: float

    @property
    def acts(self) -> list[tuple[float, Addressed]]:
        return [(self.begins, self.fault.change(True)), (self.ends, self.fault.change(False))]


class WorkedDay(Simulation):
    """A line of automatic keepers, with an inspector who knows where every train is."""

    def __init__(self, line: Line, service: Sequence[Booking], start: float) -> None:
        super().__init__(line, service, start)
        self.by_hand: list[tuple[float, Addressed]] = []  # slips, and the hand-overs around them
        self.slips = 0
        self.sent_into: list[str] = []
        self.calm_from, self.allowed = start, 0.0  # the last slip, fault or departure
        for post in line.posts:
            self.disks[post].listeners.append(partial(self._inspect, post))
        self.hand_over()

    def hand_over(self) -> None:
        for name, post in list(self.posts.items()):
            if not post.state.auto:
                self.send(name, Auto())

    @property
    def took(self) -> float:
        """From then until the last entry in any register."""
        last = max((entries[-1].time for entries in self.registers.values() if entries), default=0)
        return max(0.0, last - self.calm_from)

    def unexplained(self) -> list[Incident]:
        """The incidents that no person's act led to."""
        incidents = self.host.state.unacknowledged
        registers = self.registers.items() if incidents else ()
        by_hand = {(p, e.time) for p, entries in registers for e in entries if e.by == "keeper"}
        return [i for i in incidents if not any((a.post, a.time) in by_hand for a in i.acts)]

    def _inspect(self, post: str, entry: Entry) -> None:
        act = entry.by == "auto" and read_entry(self.line, post, entry.words)
        if act and (other := in_the_way(self, post, act)):
            self.sent_into.append(f"{post} {act} ({other.number})")


def built_in_service(line: Line) -> list[Booking]:
    """Twenty trains, some close behind one another, and each kind that the line can work."""
    special = {13: "banked-return", 19: "banked-onward", 22: "works", 28: "wrong-line"}
    if any(post.frame for post in line.posts.values()):
        special |= {14: "through", 15: "through", 16: "goods", 17: "branch", 18: "branch"}
        special |= {20: "through", 21: "goods", 25: "through"}
    minutes = (
        0,
        5,
        12,
        14,
        90,
        100,
        210,
        216,
        330,
        338,
        342,
        450,
        560,
        575,
        660,
        668,
        760,
        770,
        850,
        856,
    )
    service = []
    for number, minute in enumerate(minutes, start=11):
        booking = Booking(str(number), "odd" if number % 2 else "even", MORNING + 60 * minute)
        try:
            check_kind(line, booking.direction, kind := special.get(number, "ordinary"))
        except BadInput:
            kind = "ordinary"
        service.append(Booking(booking.train, booking.direction, booking.departs, kind))
    return service


def draw_faults(line: Line, service: Sequence[Booking], seed: int) -> list[Spell]:
    """Faults that begin while trains are about, and often overlap."""
    random, spells = Random(seed), []
    for _ in range(random.randint(4, 16) if service else 0):
        near = random.choice(service)
        faults = list(every_fault(line, [near.train]))
        for _ in range(random.choice((1, 1, 2, 3))):
            party, fault = random.choice(faults)
            if isinstance(fault, NoisyWire):
                fault = replace(fault, seed=random.randrange(10**6))
            begins = near.departs + random.uniform(0, 1500)
            lasts = random.choice((20, 300, 1500, 6000)) * random.random()
            spells.append(Spell(Placed(party, fault), begins, begins + lasts))
    return spells


def time_allowed(line: Line, trains: int) -> float:
    """From the end of faults and slips until automatic keepers have the line at rest."""
    signals = [line.track(direction) for direction in DIRECTIONS]
    at_caution = max(sum(at.running for at in track) for track in signals) / CAUTION
    posts = len(line.posts)
    return 2 * HOUR + posts * 10 * MINUTE + trains * (at_caution + posts * 10 * MINUTE)


def work_day(
    line: Line, service: Sequence[Booking], spells: Sequence[Spell] = (), slips: Sequence[Deed] = ()
) -> WorkedDay:
    """Work the service through its faults and slips, and then for the time allowed."""
    day = WorkedDay(line, service, min((booking.departs for booking in service), default=MORNING))
    faults: list[Deed] = [act for spell in spells for act in spell.acts]
    agenda = [(time, n, deed) for n, (time, deed) in enumerate([*faults, *slips])]
    heapq.heapify(agenda)
    while agenda:
        time, n, deed = heapq.heappop(agenda)
        day.run(time)
        if not (found := deed if isinstance(deed, Addressed) else deed(day)):
            heapq.heappush(agenda, (time + 5, n, deed))  # no post could be reached
            continue
        day.give(found)
        day.by_hand += [(time, found)] if n >= len(faults) else []
        day.slips += found is not deed
    for spell in spells:  # a cure given to a dead post was lost on it
        if spell.fault.party in line.posts:
            day.give(spell.fault.change(False))
    day.hand_over()
    day.run(max([day.now, *(booking.departs for booking in service)]) + 1)
    if all(post.state.night or post.state.switched_out for post in day.posts.values()):
        day.run(next_morning(day.now))  # night service that all keep is no trouble
    day.calm_from, day.allowed = day.now, time_allowed(line, len(day.host.state.every_train()))
    day.run(day.now + day.allowed)
    return day


def failings(day: WorkedDay) -> list[tuple[str, str]]:
    """Whatever breaks the promises of `docs/safety.md`, as (key, name)."""
    unexplained = (Endangered.read(incident.words) for incident in day.unexplained())
    return [
        *(("sent-into", act) for act in day.sent_into),
        *(("shared", f"{entry.first}, {entry.second}") for entry in unexplained if entry),
        *(("not-in", train.number) for train in day.host.state.every_train()),
        *(("not-at-rest", p.post.name) for p in day.posts.values() if not p.readings().at_rest),
    ]
