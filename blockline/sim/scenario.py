"""A day's service worked by automatic keepers on virtual time, with or without faults."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random

from blockline.host.rules import check_kind
from blockline.host.state import Booking, Train
from blockline.sim.inspection import in_the_way
from blockline.sim.network import Simulation
from protocol.clock import MORNING
from protocol.commands import post_faults
from protocol.errors import BadInput
from protocol.grammar import spellings
from protocol.line.model import DIRECTIONS, Line
from protocol.messages import Entry, Incident
from protocol.topics import BROKER, HOST
from stations.block.paperwork import CAUTION
from stations.block.recovery import MINUTE, next_morning

HOUR = 3600.0
Act = tuple[str, str]  # a post or the host, and a command
KILL, DOOM, START = "!kill", "!doom", "!start"  # in place of a party, with its name as the command


@dataclass(frozen=True)
class Fault:
    begin: Act
    cure: Act


@dataclass(frozen=True)
class Spell:
    fault: Fault
    begins: float
    ends: float


Chooser = Callable[[Simulation], Act | None]  # picks an act when its time has come
Deed = tuple[float, Act | Chooser]


class Day(Simulation):
    """A line of automatic keepers, with an inspector who knows where every train is."""

    def __init__(self, line: Line, service: Sequence[Booking], start: float) -> None:
        super().__init__(line, service, start)
        self.by_hand: list[tuple[float, Act]] = []  # the slips, and the hand-overs around them
        self.slips = 0
        self.sent_into: list[str] = []
        self.calm_from, self.allowed = start, 0.0  # the last slip, fault or departure
        self.listeners.append(self._inspect)
        self.hand_over()

    def hand_over(self) -> None:
        for post, box in list(self.boxes.items()):
            if not box.state.auto:
                self.send(post, "auto")

    @property
    def took(self) -> float:
        """From then until the last entry in any register."""
        last = max((entries[-1].time for entries in self.registers.values() if entries), default=0)
        return max(0.0, last - self.calm_from)

    def trains_out(self) -> list[Train]:
        return self.host.every_train()

    def unexplained(self) -> list[Incident]:
        """The incidents that no person's act led to."""
        by_hand = {
            (p, e.time) for p in self.line.posts for e in self.registers[p] if e.by == "keeper"
        }
        incidents = self.host.state.unacknowledged
        return [i for i in incidents if not any((a.post, a.time) in by_hand for a in i.acts)]

    def _inspect(self, post: str, entry: Entry) -> None:
        if entry.by == "auto" and (other := in_the_way(self, post, entry.words)):
            self.sent_into.append(f"{post} {' '.join(entry.words)} ({other.number})")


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


def _curable(party: str, fault: str) -> Fault:
    return Fault((party, f"fault {fault}"), (party, f"cure {fault}"))


def every_fault(line: Line, trains: Sequence[str]) -> Iterator[Fault]:
    yield Fault((KILL, BROKER), (START, BROKER))
    for train in trains:
        yield _curable(HOST, f"train {train} stalled")
        yield _curable(HOST, f"train {train} late")
    for name, post in line.posts.items():
        yield Fault((KILL, name), (START, name))
        yield Fault((DOOM, name), (START, name))
        for form in post_faults(post):
            yield from (_curable(name, " ".join(words)) for words in spellings(form))
        yield from (_curable(HOST, f"{name} contact {contact}") for contact in post.contacts)
        for window in post.windows.values():
            yield _curable(HOST, f"{name} bell {window.name}")
            if window.entry:
                wire = f"{name} {window.far} {window.direction}"
                yield Fault((HOST, f"cut {wire}"), (HOST, f"mend {wire}"))
                yield _curable(HOST, f"{wire} noisy")
        for signal in post.instruments.values():
            if signal.treadle:
                yield _curable(HOST, f"{name} treadle {signal.name}")


def draw_faults(line: Line, service: Sequence[Booking], seed: int) -> list[Spell]:
    """Faults that begin while trains are about, and often overlap."""
    random, spells = Random(seed), []
    for _ in range(random.randint(4, 16) if service else 0):
        near = random.choice(service)
        faults = list(every_fault(line, [near.train]))
        for _ in range(random.choice((1, 1, 2, 3))):
            fault = random.choice(faults)
            if fault.begin[1].endswith("noisy"):
                fault = Fault((HOST, f"{fault.begin[1]} {random.randrange(10**6)}"), fault.cure)
            begins = near.departs + random.uniform(0, 1500)
            lasts = random.choice((20, 300, 1500, 6000)) * random.random()
            spells.append(Spell(fault, begins, begins + lasts))
    return spells


def act(simulation: Simulation, party: str, command: str) -> None:
    blows = {KILL: simulation.kill, DOOM: simulation.doom, START: simulation.start}
    blows[party](command) if party in blows else simulation.send(party, command)


def time_allowed(line: Line, trains: int) -> float:
    """From the end of faults and slips until automatic keepers have the line at rest."""
    signals = [line.track(direction) for direction in DIRECTIONS]
    at_caution = max(sum(at.running for at in track) for track in signals) / CAUTION
    posts = len(line.posts)
    return 2 * HOUR + posts * 10 * MINUTE + trains * (at_caution + posts * 10 * MINUTE)


def work_day(
    line: Line, service: Sequence[Booking], spells: Sequence[Spell] = (), slips: Sequence[Deed] = ()
) -> Day:
    """Work the service through its faults and slips, and then for the time allowed."""
    day = Day(line, service, min((booking.departs for booking in service), default=MORNING))
    faults = [(s.begins, s.fault.begin) for s in spells] + [(s.ends, s.fault.cure) for s in spells]
    agenda: list[tuple[float, int, Act | Chooser, bool]] = [
        (time, n, deed, n >= len(faults))
        for n, (time, deed) in enumerate([*sorted(faults), *slips])
    ]
    heapq.heapify(agenda)
    while agenda:
        time, n, deed, by_hand = heapq.heappop(agenda)
        day.run(time)
        if not (found := deed(day) if callable(deed) else deed):
            heapq.heappush(agenda, (time + 5, n, deed, by_hand))  # no post could be reached
            continue
        act(day, *found)
        day.by_hand += [(time, found)] if by_hand else []
        day.slips += callable(deed)
    for spell in spells:  # a cure given to a dead post was lost on it
        if spell.fault.cure[0] in line.posts:
            act(day, *spell.fault.cure)
    day.hand_over()
    day.run(max([day.now, *(booking.departs for booking in service)]) + 1)
    if all(box.state.night or box.state.switched_out for box in day.boxes.values()):
        day.run(next_morning(day.now))  # night service that all keep is no trouble
    day.calm_from, day.allowed = day.now, time_allowed(line, len(day.trains_out()))
    day.run(day.now + day.allowed)
    return day


def failings(day: Day) -> list[tuple[str, str]]:
    """Whatever breaks the promises of `docs/safety.md`, as (key, name)."""
    return [
        *(("sent-into", act) for act in day.sent_into),
        *(("shared", ", ".join(incident.words[4:])) for incident in day.unexplained()),
        *(("not-in", train.number) for train in day.trains_out()),
        *(("not-at-rest", b.post.name) for b in day.boxes.values() if not b.readings().at_rest),
    ]
