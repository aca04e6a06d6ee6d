"""Puts register entries and duties into a reader's language."""

from typing import Literal

from protocol.grammar import Words
from protocol.i18n import Catalogue, Phrase, printable
from protocol.line.model import Line, Post
from protocol.messages import Slip
from protocol.readings import Duty
from stations import say

_BLANKS = [""] * 8  # a sentence may have places for more words than it is given


def describe(line: Line, words: Words, catalogue: Catalogue = say) -> Phrase | str:
    """An entry's sentence is `entry-VERB-WORD` for one of its words, or else `entry-VERB`."""
    verb, *rest = words
    args = [line.posts[w].name if w in line.posts else printable(w) for w in rest]
    # The first word after the verb is the surest, unless the last one tells two cases apart.
    tried = rest[::-1] if verb in ("inspect", "train") else rest
    for key in (*(f"entry-{verb}-{word}" for word in tried), f"entry-{verb}"):
        if catalogue.has(key):
            return catalogue(key, *args, *_BLANKS, all=", ".join(args[1:]))
    return printable(" ".join(words))


def hint(line: Line, post: Post, duty: Duty) -> Phrase:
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
    key = f"slip-{slip.words[0]}-{form}"
    return say(key if say.has(key) else f"slip-other-{form}", signal=printable(slip.words[-1]))
