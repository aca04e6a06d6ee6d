"""All that a graph shows besides the trains: blocked sections, bells and faults."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from blockline.graph.journeys import Journey
from blockline.host.traffic.incidents import INCIDENTS
from blockline.views.timeline import sentence
from protocol.i18n import printable
from protocol.line.model import Line
from protocol.messages import Entry
from protocol.topics import HOST

Registers = Mapping[str, Sequence[Entry]]  # by post, with the host's
_TROUBLES = ("dislocated", "out-of-step", "rejected")  # as a post writes them down


@dataclass(frozen=True, slots=True)
class Blocking:
    begins: float
    ends: float
    direction: str
    kms: tuple[float, float]


@dataclass(frozen=True, slots=True)
class Marker:
    begins: float
    ends: float
    km: float
    kind: str  # a bell's code, `fault` or `danger`
    text: str
    side: int = 0  # a bell is drawn on the side of the post that it rings toward


def blockings(line: Line, registers: Registers, end: float) -> Iterator[Blocking]:
    """The spells for which each section's window was red at its entry."""
    for post in line.posts.values():
        red: dict[str, float] = {}
        spells = []
        for entry in registers.get(post.id, ()):
            match entry.words:
                case ("window", name, "red"):
                    red.setdefault(name, entry.time)
                case ("window", name, "white") if name in red:
                    spells.append((name, red.pop(name), entry.time))
                case ("reset",):
                    spells += [(name, red.pop(name), entry.time) for name in list(red)]
        for name, begins, ends in [*spells, *((name, at, end) for name, at in red.items())]:
            if (window := post.windows.get(name)) and window.entry:
                kms = (post.km, line.posts[window.far].km)
                yield Blocking(begins, max(begins, ends), window.direction, kms)


def bells(line: Line, registers: Registers) -> Iterator[Marker]:
    for post in line.posts.values():
        for entry in registers.get(post.id, ()):
            if entry.words[0] == "ring" and (far := line.posts.get(entry.words[1])):
                text, side = _told(line, post.id, entry), 1 if far.km > post.km else -1
                yield Marker(entry.time, entry.time, post.km, entry.words[2], text, side)


def faults(line: Line, registers: Registers, trains: Sequence[Journey], end: float) -> list[Marker]:
    found: list[Marker] = []
    lying: dict[frozenset[str], int] = {}
    for entry in registers.get(HOST, ()):
        verb, *rest = entry.words
        name = frozenset(rest[:-1] if "noisy" in rest[:-1] else rest)  # without a noise's seed
        if verb in INCIDENTS:
            km = _km(line, entry, trains)
            found.append(Marker(entry.time, entry.time, km, "danger", sentence(line, HOST, entry)))
        elif verb in ("fault", "cut") and name not in lying:
            lying[name], km = len(found), _km(line, entry, trains)
            text = sentence(line, HOST, entry)
            found.append(Marker(entry.time, max(end, entry.time), km, "fault", text))
        elif verb in ("cure", "mend", "reset"):
            # Mending both wires mends each, and a reset has no name and ends them all.
            for cured in [n for n in lying if n == name or (verb != "cure" and name < n)]:
                index = lying.pop(cured)
                found[index] = replace(found[index], ends=entry.time)
    for post in line.posts.values():
        for entry in registers.get(post.id, ()):
            if entry.words[0] in _TROUBLES or (entry.words[0] == "started" and entry.number > 1):
                text = _told(line, post.id, entry)
                found.append(Marker(entry.time, entry.time, post.km, "fault", text))
    return sorted(found, key=lambda mark: mark.begins)


def _told(line: Line, post: str, entry: Entry) -> str:
    return f"{printable(line.posts[post].name)} · {sentence(line, post, entry)}"


def _km(line: Line, entry: Entry, trains: Sequence[Journey]) -> float:
    """A train's fault is marked where the train was last seen, a wire's half-way along it."""
    if entry.words[1] == "train":
        named = [j for j in trains if j.train == entry.words[2] and j.path]
        if named:
            return min(named, key=lambda j: abs(j.booked - entry.time)).km_at(entry.time)
    posts = [line.posts[word] for word in entry.words[1:3] if word in line.posts]
    return fmean(post.km for post in posts or line.posts.values())
