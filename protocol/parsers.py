"""The one place where words become commands, faults and entries."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple

from protocol.commands.base import Command, HostCommand, KeeperCommand, PostCommand, TrainEvent
from protocol.commands.block import Ring, Service
from protocol.commands.host import ClockCommand
from protocol.entries import HostEntry, PostEntry
from protocol.errors import BadInput
from protocol.faults import (
    BrokerKilled,
    Change,
    Cure,
    Doomed,
    Fault,
    Interception,
    Killed,
    Lay,
    LineFault,
    PostFault,
    TrainFault,
    WireFault,
)
from protocol.grammar import OneOf, Words, spellings
from protocol.line.model import Line, Post
from protocol.spelling import Parser, Phrasing, S, Spelt, phrasings
from protocol.topics import BROKER, HOST


class Addressed(NamedTuple):
    """A command, and the post or the host that it is for."""

    party: str
    command: Command

    def __str__(self) -> str:
        """As a step of a drill."""
        verb, *rest = self.command.words
        if self.party == HOST:
            return str(self.command)
        head = (verb, self.party) if isinstance(self.command, Change) else (self.party, verb)
        return " ".join((*head, *rest))


def said(kinds: Sequence[type[S]], line: Line, post: Post | None = None) -> Iterator[Phrasing[S]]:
    """Without a post, these types must be the same at all."""
    at = post or next(iter(line.posts.values()))
    return (phrasing for kind in kinds for phrasing in phrasings(kind, line, at))


def changes(kinds: Sequence[type[Fault]], line: Line, post: Post) -> Iterator[Phrasing[Change]]:
    for kind in kinds:
        for change in (Lay, Cure):
            if form := kind.said(lay=change is Lay):
                yield from (found.wrapped(change) for found in phrasings(kind, line, post, form))


def keeper_kinds() -> list[type[KeeperCommand]]:
    """In the order in which a keeper is offered them."""
    return sorted(KeeperCommand.kinds(), key=lambda kind: issubclass(kind, Service))


@cache
def keeper_parser(line: Line, post: Post) -> Parser[KeeperCommand]:
    """What a keeper can type at a post."""
    return Parser(said(keeper_kinds(), line, post))


@cache
def post_parser(line: Line, post: Post) -> Parser[PostCommand]:
    """A keeper's commands, with the train events and an instructor's faults."""
    events, faults = said(TrainEvent.kinds(), line, post), changes(PostFault.kinds(), line, post)
    return Parser(keeper_parser(line, post).phrasings, events, faults)


def line_phrasings(line: Line) -> Iterator[Phrasing[HostCommand]]:
    """Trains, and the faults of the line itself."""
    yield from said([k for k in HostCommand.kinds() if not issubclass(k, ClockCommand)], line)
    yield from changes(TrainFault.kinds(), line, next(iter(line.posts.values())))
    at_posts = [kind for kind in LineFault.kinds() if not issubclass(kind, TrainFault)]
    for post in line.posts.values():
        yield from changes(at_posts, line, post)


@cache
def host_parser(line: Line) -> Parser[HostCommand]:
    return Parser(line_phrasings(line), said(ClockCommand.kinds(), line))


@lru_cache(maxsize=4096)
def read_entry(line: Line, party: str, words: Words) -> Spelt | None:
    """What an entry records. None if only a later release could say."""
    if found := (HostEntry if party == HOST else PostEntry).read(words) or Ring.read(words):
        return found
    with suppress(BadInput):
        return (host_parser(line) if party == HOST else post_parser(line, line.posts[party])).parse(
            words
        )
    return None


def every(phrasing: Phrasing[S], values: Sequence[str] = ()) -> Iterator[S]:
    """All that a phrasing can say, with these words for its numbers and names."""
    named = (s if isinstance(s, OneOf) else OneOf(filter(s.read, values)) for s in phrasing.form)
    return map(phrasing.build, spellings(tuple(named)))


class Placed(NamedTuple):
    """A fault, and who is told of it."""

    party: str
    fault: Fault

    def change(self, lay: bool) -> Addressed:
        return Addressed(self.party, Lay(self.fault) if lay else Cure(self.fault))


def every_fault(line: Line, trains: Sequence[str]) -> Iterator[Placed]:
    """Every single fault that a day can be given. A seed's day depends on this order."""
    yield Placed(HOST, BrokerKilled(BROKER))
    yield from (Placed(HOST, kind(train)) for train in trains for kind in TrainFault.kinds())
    for post in line.posts.values():
        yield from _faults_at(line, post)


@cache
def _faults_at(line: Line, post: Post) -> list[Placed]:
    found = [Placed(HOST, Killed(post.id)), Placed(HOST, Doomed(post.id))]
    found += [Placed(post.id, f) for way in said(PostFault.kinds(), line, post) for f in every(way)]
    kinds = [k for k in LineFault.kinds() if not issubclass(k, TrainFault | Interception)]
    faults = (fault for way in said(kinds, line, post) for fault in every(way))
    # A wire's fault is listed once, at the post where its section begins.
    once = (
        f for f in faults if not isinstance(f, WireFault) or ((w := f.window(post)) and w.entry)
    )
    for _, run in groupby(once, key=lambda fault: bool(fault.window(post))):
        by_window = sorted(run, key=lambda fault: ((w := fault.window(post)) and w.name) or "")
        found += [Placed(HOST, fault) for fault in by_window]
    return found
