"""The commands and faults that a page offers as buttons, worded for its reader."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from blockline.host import faults
from blockline.host.rules import check_kind
from blockline.sim.scenario import DOOM, KILL, Fault, every_fault
from blockline.web import say
from protocol.commands import KINDS, keeper_grammar
from protocol.errors import BadInput
from protocol.grammar import OneOf, Words
from protocol.i18n import term
from protocol.line.model import DIRECTIONS, Line, Post
from protocol.topics import BROKER, HOST

Json = dict[str, Any]


def label(line: Line, prefix: str, words: Sequence[str], lang: str) -> str | None:
    """The sentence `PREFIX-VERB-WORD` for the last word that has one, or else `PREFIX-VERB`."""
    verb, *rest = words
    shown = [line.posts[w].name if w in line.posts else term(w, lang) for w in rest]
    for key in (*(f"{prefix}-{verb}-{word}" for word in reversed(rest)), f"{prefix}-{verb}"):
        if say.has(key):
            return say(key, *shown).text(lang)
    return None


def paperwork(line: Line, post: Post, lang: str) -> list[Json]:
    """The keeper's commands that no handle gives. They have a `do-` or a `work-` sentence."""
    commands: list[Words] = []
    for form in keeper_grammar(line, post).forms:
        commands += product(*(slot.names if isinstance(slot, OneOf) else () for slot in form))
    points, found = post.frame.points if post.frame else {}, []
    for words in dict.fromkeys(commands):
        lever = next((word for word in words if word in points), None)
        if text := label(line, "work" if lever else "do", words, lang):
            found.append({"command": " ".join(words), "text": text, "lever": lever})
    return found


def kinds(line: Line) -> dict[str, list[str]]:
    """The kinds of train that can be called each way."""

    def possible(direction: str, kind: str) -> bool:
        try:
            check_kind(line, direction, kind)
        except BadInput:
            return False
        return True

    return {d: [kind for kind in KINDS if possible(d, kind)] for d in DIRECTIONS}


def _step(party: str, command: str) -> Words:
    return tuple(command.split() if party == HOST else (party.lstrip("!"), *command.split()))


def _offers(line: Line, trains: Sequence[str], lang: str) -> Iterator[tuple[Fault, Json]]:
    for fault in every_fault(line, trains):
        begin, cure = _step(*fault.begin), _step(*fault.cure)
        if fault.begin[0] == DOOM:  # only the simulator can kill a post between two instants
            continue
        where = next((word for word in begin if word in line.posts), "")
        subject = ("own", begin[0], *begin[2:]) if fault.begin[0] in line.posts else begin
        text = label(line, "set", subject, lang) or " ".join(begin)
        yield fault, {"post": where, "text": text, "begin": " ".join(begin), "cure": " ".join(cure)}


def fault_menu(line: Line, trains: Sequence[str], own_broker: bool, lang: str) -> list[Json]:
    # The first is offered by default, so it must not be a killing.
    offers = sorted(_offers(line, trains, lang), key=lambda offer: offer[0].begin[0] == KILL)
    return [offer for fault, offer in offers if own_broker or fault.begin != (KILL, BROKER)]


def lying(line: Line, found: Sequence[Words], lang: str) -> list[Json]:
    """The host's faults, each with its cure if the menu has one."""
    trains = [fault[1] for fault in found if len(fault) == 2]
    offers = {
        name[:4]: offer
        for fault, offer in _offers(line, trains, lang)
        if fault.begin[0] == HOST
        for name in faults.lay((), _step(*fault.begin), 0)
    }
    return [offers.get(fault[:4], {"text": " ".join(fault)}) for fault in found]
