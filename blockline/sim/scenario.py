"""A day's service worked by automatic keepers on virtual time, through faults and slips."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from blockline.host.bookings import check_kind
from blockline.host.state import Booking
from blockline.sim.hostile import LONGEST, HostileNetwork
from blockline.sim.inspection import in_the_way
from blockline.sim.simulation import Simulation
from protocol.clock import MORNING
from protocol.commands.block import Auto
from protocol.entries import Endangered
from protocol.errors import BadInput
from protocol.faults import NoisyWire
from protocol.line.model import DIRECTIONS, Line
from protocol.messages import Entry, Incident, Junk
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
        self.broken = ""  # the invariant whose failure ended the day
        self.calm_from, self.allowed = start, 0.0  # the last slip, fault or departure
        self.written = start  # the time of the last entry in any register
        self._by_persons: set[tuple[str, float]] = set()
        for party, disk in self.disks.items():
            disk.listeners.append(partial(self._inspect, party))
        self.hand_over()

    def hand_over(self) -> None:
        for name, post in list(self.posts.items()):
            if not post.state.auto:
                self.send(name, Auto())

    @property
    def daybreak(self) -> float:
        """Now, unless every post keeps night service. That is no trouble, and lasts its time."""
        night = all(post.state.night or post.state.switched_out for post in self.posts.values())
        return next_morning(self.now) if night else self.now

    @property
    def took(self) -> float:
        """From then until the last entry in any register."""
        return max(0.0, self.written - self.calm_from)

    def unexplained(self) -> list[Incident]:
        """The incidents that no person's act led to."""
        return [
            incident
            for incident in self.host.state.unacknowledged
            if not any((act.post, act.time) in self._by_persons for act in incident.acts)
        ]

    def _inspect(self, party: str, entry: Entry) -> None:
        self.written = max(self.written, entry.time)
        if entry.by == "keeper":
            self._by_persons.add((party, entry.time))
        act = entry.by == "auto" and read_entry(self.line, party, entry.words)
        if act and (other := in_the_way(self, party, act)):
            self.sent_into.append(f"{party} {act} ({other.number})")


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
    line: Line,
    service: Sequence[Booking],
    spells: Sequence[Spell] = (),
    slips: Sequence[Deed] = (),
    hostile: int | None = None,
) -> WorkedDay:
    """Work the service through its faults and slips, and then for the time allowed.

    `hostile` is the seed of a hostile network, which lasts until the last train is due to leave.
    """
    times = [*(booking.departs for booking in service), *(time for time, _ in slips)]
    day = WorkedDay(line, service, min(times, default=MORNING))
    if hostile is not None:
        day.net = HostileNetwork(day, hostile)
    try:
        _work(day, service, spells, slips)
    except (AssertionError, Junk) as failure:
        day.broken = str(failure) or repr(failure)
    return day


def _work(
    day: WorkedDay, service: Sequence[Booking], spells: Sequence[Spell], slips: Sequence[Deed]
) -> None:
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
    _end_troubles(day, spells)
    day.run(max([day.now, *(booking.departs for booking in service)]) + 1)
    if isinstance(day.net, HostileNetwork):
        day.net.hostile = False
        day.run(day.now + 2 * LONGEST)
        _end_troubles(day, spells)
    day.run(day.daybreak)
    day.calm_from, day.allowed = day.now, time_allowed(day.line, len(day.host.state.every_train()))
    day.run(day.now + day.allowed)


def _end_troubles(day: WorkedDay, spells: Sequence[Spell]) -> None:
    """A cure or a hand-over that was given to a dead post was lost on it."""
    for spell in spells:
        if spell.fault.party in day.line.posts:
            day.give(spell.fault.change(False))
    day.hand_over()


def mishaps(day: WorkedDay) -> list[tuple[str, str]]:
    """What automatic keepers have done wrong so far, as (key, name)."""
    unexplained = (Endangered.read(incident.words) for incident in day.unexplained())
    return [
        *(("sent-into", act) for act in day.sent_into),
        *(("shared", f"{entry.first}, {entry.second}") for entry in unexplained if entry),
    ]


def failings(day: WorkedDay) -> list[tuple[str, str]]:
    """Whatever breaks the promises of `docs/safety.md` at the end of a day."""
    if day.broken:
        return [("broken", day.broken)]
    return [
        *mishaps(day),
        *(("not-in", train.number) for train in day.host.state.every_train()),
        *(("not-at-rest", p.post.name) for p in day.posts.values() if not p.readings().at_rest),
    ]
