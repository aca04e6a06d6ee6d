"""All that a graph shows besides the trains: blocked sections, bells and faults."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from blockline.graph.journeys import Journey
from blockline.views.entries import sentence
from protocol.commands.block import Ring
from protocol.entries import (
    Elsewhere,
    Endangered,
    LineReset,
    PostEntry,
    PostReset,
    Started,
    Upset,
    WindowTurned,
)
from protocol.faults import Change, Cure, Interception, Lay, TrainFault
from protocol.i18n import printable
from protocol.line.model import Line
from protocol.messages import Entry
from protocol.parsers import read_entry
from protocol.spelling import Spelt
from protocol.topics import HOST

Registers = Mapping[str, Sequence[Entry]]  # by post, with the host's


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
            match PostEntry.read(entry.words):
                case WindowTurned(name, "red"):
                    red.setdefault(name, entry.time)
                case WindowTurned(name, "white") if name in red:
                    spells.append((name, red.pop(name), entry.time))
                case PostReset():
                    spells += [(name, red.pop(name), entry.time) for name in list(red)]
        for name, begins, ends in [*spells, *((name, at, end) for name, at in red.items())]:
            if (window := post.windows.get(name)) and window.entry:
                kms = (post.km, line.posts[window.far].km)
                yield Blocking(begins, max(begins, ends), window.direction, kms)


def bells(line: Line, registers: Registers) -> Iterator[Marker]:
    for post in line.posts.values():
        for entry in registers.get(post.id, ()):
            if (ring := Ring.read(entry.words)) and (far := line.posts.get(ring.far)):
                text, side = _told(line, post.id, entry), 1 if far.km > post.km else -1
                yield Marker(entry.time, entry.time, post.km, ring.code, text, side)


def faults(line: Line, registers: Registers, trains: Sequence[Journey], end: float) -> list[Marker]:
    found: list[Marker] = []
    lying: dict[frozenset[object], int] = {}
    for entry in registers.get(HOST, ()):
        what = read_entry(line, HOST, entry.words)
        if not isinstance(what, Endangered | Change | Elsewhere | LineReset):
            continue
        km, text, name = (
            _km(line, entry, what, trains),
            sentence(line, HOST, entry.words),
            _name(what),
        )
        if isinstance(what, Endangered):
            found.append(Marker(entry.time, entry.time, km, "danger", text))
        elif isinstance(what, Lay) or (isinstance(what, Elsewhere) and what.change == "fault"):
            if name and name not in lying:
                lying[name] = len(found)
                found.append(Marker(entry.time, max(end, entry.time), km, "fault", text))
        else:  # mending both wires mends each, and a reset ends everything
            for cured in [n for n in lying if n <= name or isinstance(what, LineReset)]:
                index = lying.pop(cured)
                found[index] = replace(found[index], ends=entry.time)
    for post in line.posts.values():
        for entry in registers.get(post.id, ()):
            what = PostEntry.read(entry.words)
            if isinstance(what, Upset) or (isinstance(what, Started) and entry.number > 1):
                text = _told(line, post.id, entry)
                found.append(Marker(entry.time, entry.time, post.km, "fault", text))
    return sorted(found, key=lambda mark: mark.begins)


def _name(what: Spelt) -> frozenset[object]:
    """The single faults that an entry lays or cures. The checker's are not drawn."""
    if isinstance(what, Elsewhere):
        return frozenset([(what.party, what.what)])
    if not isinstance(what, Change) or isinstance(what.fault, Interception):
        return frozenset()
    return frozenset(Cure(fault).words for fault in what.fault.each())


def _told(line: Line, post: str, entry: Entry) -> str:
    return f"{printable(line.posts[post].name)} · {sentence(line, post, entry.words)}"


def _km(line: Line, entry: Entry, what: Spelt, trains: Sequence[Journey]) -> float:
    """A train's fault is marked where the train was last seen, a wire's half-way along it."""
    subject = what.fault if isinstance(what, Change) else what
    if isinstance(subject, TrainFault) and (
        named := [j for j in trains if j.train == subject.train and j.path]
    ):
        return min(named, key=lambda j: abs(j.booked - entry.time)).km_at(entry.time)
    names = (getattr(subject, field, "") for field in ("post", "far", "party", "entry", "exit"))
    posts = [line.posts[name] for name in names if name in line.posts]
    return fmean(post.km for post in posts or line.posts.values())
