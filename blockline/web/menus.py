"""The commands and faults that a page offers as buttons, worded for its reader."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from blockline.host.bookings import check_kind
from blockline.web import say
from protocol.commands.frame import OnPoints
from protocol.errors import BadInput
from protocol.faults import (
    BrokerKilled,
    Doomed,
    Fault,
    Killed,
    Lay,
    LineFault,
    PostFault,
    TrainFault,
)
from protocol.grammar import Words
from protocol.i18n import term
from protocol.line.model import DIRECTIONS, Line, Post
from protocol.parsers import every, every_fault, keeper_parser
from protocol.slots import KINDS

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
    found = []
    for command in dict.fromkeys(
        c for way in keeper_parser(line, post).phrasings for c in every(way)
    ):
        lever = command.points if isinstance(command, OnPoints) else None
        if text := label(line, "work" if lever else "do", command.words, lang):
            found.append({"command": str(command), "text": text, "lever": lever})
    return found


def by_hand(line: Line, post: Post, refusal: str, lang: str) -> str:
    """A refusal ends with the command to type. A page names the part or the button instead."""

    def reworded(found: re.Match[str]) -> str:
        try:
            words = keeper_parser(line, post).parse(tuple(found[0].split())).words
        except BadInput:
            return found[0]
        button = label(line, "do", words, lang) or label(line, "work", words, lang)
        named = say("press-button", button).text(lang) if button else found[0]
        at_frame = label(line, "press-at-frame", words, lang) if post.frame else None
        return at_frame or label(line, "press", words, lang) or named

    return re.sub(r"(?<=: )[^.,;:]+(?=[.,])", reworded, refusal)


def kinds(line: Line) -> dict[str, list[str]]:
    """The kinds of train that can be called each way."""

    def possible(direction: str, kind: str) -> bool:
        try:
            check_kind(line, direction, kind)
        except BadInput:
            return False
        return True

    return {d: [kind for kind in KINDS if possible(d, kind)] for d in DIRECTIONS}


def _offers(line: Line, trains: Sequence[str], lang: str) -> Iterator[tuple[Fault, Json]]:
    for placed in every_fault(line, trains):
        party, fault = placed
        if isinstance(fault, Doomed):  # only the simulator can kill a post between two instants
            continue
        own = isinstance(fault, PostFault)
        subject = ("own", party, *fault.words) if own else Lay(fault).words
        named = party if own else getattr(fault, "post", None) or getattr(fault, "name", "")
        begin, cure = (str(placed.change(lay)) for lay in (True, False))
        text = label(line, "set", subject, lang) or begin
        yield (
            fault,
            {
                "post": named if named in line.posts else "",
                "text": text,
                "begin": begin,
                "cure": cure,
            },
        )


def fault_menu(line: Line, trains: Sequence[str], own_broker: bool, lang: str) -> list[Json]:
    # The first is offered by default, so it must not be a killing.
    offers = sorted(_offers(line, trains, lang), key=lambda offer: isinstance(offer[0], Killed))
    return [offer for fault, offer in offers if own_broker or not isinstance(fault, BrokerKilled)]


def lying(line: Line, stored: Sequence[Words], lang: str) -> list[Json]:
    """The host's faults, each with its cure if the menu has one."""
    found = [(words, LineFault.read(words)) for words in stored]
    trains = [fault.train for _, fault in found if isinstance(fault, TrainFault)]
    offers = [(one, offer) for fault, offer in _offers(line, trains, lang) for one in fault.each()]
    return [
        next(
            (offer for one, offer in offers if fault and one.same(fault)), {"text": " ".join(words)}
        )
        for words, fault in found
    ]
