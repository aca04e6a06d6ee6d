"""Entries, hints and slips in a reader's language. Every panel and command words them here."""

from functools import lru_cache
from typing import Literal

from blockline.i18n import say as host_says
from protocol import entries
from protocol.clock import show_time
from protocol.commands.block import Auto, Manual, RaiseFlap
from protocol.faults import Change, TrainFault
from protocol.grammar import Words
from protocol.i18n import Catalogue, Phrase, cited, printable
from protocol.line.model import Line, Post
from protocol.messages import Entry, Slip
from protocol.parsers import read_entry
from protocol.readings import Hint
from protocol.topics import HOST
from stations import say

_BLANKS = [""] * 8  # a sentence may have places for more words than it is given
# The host tells of trains, and a bell is told of where it is rung.
_SMALL_TALK = (RaiseFlap, Auto, Manual, entries.Started, entries.TrainSeen)
_TOLD_ELSEWHERE = (entries.BellHeard, entries.TelegramReceived)


@lru_cache(maxsize=8)
def _names(line: Line) -> dict[str, str]:
    """Posts and signals as they are written, where a command spells them otherwise."""
    labels = (post.frame.labels for post in line.posts.values() if post.frame)
    return next(labels, {}) | {post.id: post.name for post in line.posts.values()}


def _describe(line: Line, words: Words, catalogue: Catalogue) -> Phrase | str:
    """An entry's sentence is `entry-VERB-WORD` for one of its words, or else `entry-VERB`."""
    verb, *rest = words
    args = [_names(line).get(w) or printable(w) for w in rest]
    # The first word after the verb is the surest, unless the last one tells two cases apart.
    tried = rest[::-1] if verb in ("inspect", "train") else rest
    for key in (*(f"entry-{verb}-{word}" for word in tried), f"entry-{verb}"):
        if catalogue.has(key):
            return catalogue(key, *args, *_BLANKS, all=", ".join(args[1:]), form=_form(line))
    return printable(" ".join(words))


def _form(line: Line) -> Phrase | str:
    books = (post.frame.fault_book for post in line.posts.values() if post.frame)
    return say("on-form", book) if (book := next(books, "")) else ""


def describe(line: Line, party: str, words: Words) -> Phrase | str:
    match read_entry(line, party, words) if party == HOST else None:
        case entries.Endangered(kind="two-trains", entry=post, exit=other) if post == other:
            words = ("two-trains-at", *words[1:])
        case Change(TrainFault() as fault):  # a train may bear the name of another fault
            return host_says(f"entry-{words[0]}-{words[-1]}", "", printable(fault.train))
    return _describe(line, words, host_says if party == HOST else say)


def sentence(line: Line, party: str, words: Words, lang: str | None = None) -> str:
    found = describe(line, party, words)
    return " ".join((found if isinstance(found, str) else found.text(lang)).split())


def plain_row(line: Line, party: str, entry: Entry) -> str:
    text = sentence(line, party, entry.words)
    return f"{show_time(entry.time)}  {text}{cited(entry.article, gap='  ')}"


def worth_telling(line: Line, party: str, entry: Entry) -> bool:
    found = read_entry(line, party, entry.words)
    return not isinstance(found, (*_SMALL_TALK, *_TOLD_ELSEWHERE))


def hint(line: Line, post: Post, duty: Hint) -> Phrase:
    """Why a duty is due, and what to do."""
    signal = next((w for w in duty.command if w in post.instruments), duty.command[-1])
    reason, crank = duty.reason, post.frame and post.frame.signals.get(duty.command[-1])
    if crank and reason in ("open", "close"):
        reason, signal = f"{reason}-crank", crank.label or signal
    far = next((line.posts[w].name for w in duty.command if w in line.posts), "")
    way = post.instruments[signal].direction if signal in post.instruments else signal
    key = f"duty-{reason}" if say.has(f"duty-{reason}") else "duty-other"  # of a later release
    named = {"signal": signal, "way": way, "post": far, "all": " ".join(duty.command)}
    return say(key, *duty.command[1:], *_BLANKS, **named)


def slip_made(slip: Slip, form: Literal["act", "you", "cost"]) -> Phrase:
    """A slip as an inquiry tells it, as its keeper is told it, or what it will now take."""
    key = f"slip-{slip.kind}-{form}"
    return say(key if say.has(key) else f"slip-other-{form}", signal=printable(slip.signal))
