"""A day's service worked by automatic keepers on virtual time, with or without faults."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random

from blockline.host.core import check_kind
from blockline.host.core.state import Booking
from blockline.simulation import Simulation
from protocol.clock import MORNING
from protocol.commands import post_faults
from protocol.errors import BadInput
from protocol.grammar import spellings
from protocol.line import Line
from protocol.topics import BROKER, HOST

HOUR = 3600.0
Act = tuple[str, str]  # a post or the host and a command; or `kill`, `doom` or `start` and a name


@dataclass(frozen=True)
class Fault:
    begin: Act
    cure: Act


@dataclass(frozen=True)
class Spell:
    fault: Fault
    begins: float
    ends: float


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
    yield Fault(("kill", BROKER), ("start", BROKER))
    for train in trains:
        yield _curable(HOST, f"train {train} stalled")
        yield _curable(HOST, f"train {train} late")
    for name, post in line.posts.items():
        yield Fault(("kill", name), ("start", name))
        yield Fault(("doom", name), ("start", name))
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
    match party:
        case "kill":
            simulation.kill(command)
        case "doom":
            simulation.doom(command)
        case "start":
            simulation.start(command)
        case _:
            simulation.send(party, command)


def work_day(line: Line, service: Sequence[Booking], spells: Sequence[Spell] = ()) -> Simulation:
    """Work the service through its faults, and go on until nothing more happens."""
    start = min((booking.departs for booking in service), default=MORNING)
    simulation = Simulation(line, service, start)
    for post in line.posts:
        simulation.send(post, "auto")
    acts = [(s.begins, s.fault.begin) for s in spells] + [(s.ends, s.fault.cure) for s in spells]
    for time, (party, command) in sorted(acts):
        simulation.run(time)
        act(simulation, party, command)
    for spell in spells:  # a cure given to a dead post was lost on it
        if spell.fault.cure[0] in line.posts:
            act(simulation, *spell.fault.cure)
    # Enough for every train to go alone, by telegraph and at caution.
    run = 2 * max(sum(i.running for i in line.track(d)) for d in ("odd", "even")) + HOUR
    last = max([simulation.now, *(booking.departs for booking in service)])
    simulation.run(last + (len(service) + 2) * run)
    return simulation


def failings(simulation: Simulation) -> list[tuple[str, str]]:
    """Whatever breaks "no section holds two trains" or "every train comes in", as (key, name)."""
    yard = simulation.host.yard
    shared = [e.words for e in simulation.registers[HOST] if e.words[0] == "two-trains"]
    out = [*yard.trains.values(), *(train for queue in yard.waiting.values() for train in queue)]
    return [
        *(("shared", f"{words[4]}, {words[5]}") for words in shared),
        *(("not-in", train.number) for train in out),
        *(
            ("not-at-rest", b.post.name)
            for b in simulation.boxes.values()
            if not b.readings().at_rest
        ),
    ]
