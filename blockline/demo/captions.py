"""The demo's story. Each caption is given once, at the first entry that shows it to be true."""

from typing import NamedTuple

from blockline.i18n import say
from protocol.commands.block import Block, Close, Open, Ring
from protocol.entries import Moved, TrainSeen
from protocol.i18n import Phrase, printable
from protocol.line.model import Direction, Line
from protocol.messages import Entry
from protocol.parsers import read_entry

WAY: Direction = "even"


class Caption(NamedTuple):
    time: float
    said: Phrase
    article: str


class Story:
    def __init__(self, line: Line) -> None:
        self._line, track = line, line.track(WAY)
        self.first, self.second, self.last = track[0].post, track[1].post, track[-1].post
        self.caller = track[-2].post  # whose section the last post will forget to free
        self.trains = ["", ""]
        self.told: set[str] = set()

    def caption(self, party: str, entry: Entry) -> Caption | None:
        key, article = self._step(party, read_entry(self._line, party, entry.words))
        if not key or key in self.told:
            return None
        self.told.add(key)
        roles = {
            "first": self.first,
            "second": self.second,
            "last": self.last,
            "caller": self.caller,
        }
        names = {role: printable(self._line.posts[post].name) for role, post in roles.items()}
        return Caption(entry.time, say(f"demo-{key}", *self.trains, **names), article)

    def _step(self, party: str, event: object) -> tuple[str, str]:
        lead, follower = self.trains
        through = party == self.second != self.last
        match event:
            case Open() if party == self.first:
                return ("follows", "10") if "frees" in self.told else ("opens", "17")
            case Close() if party == self.first:
                return "closes", "17"
            case Ring(code="1") if party == self.first:
                return "announces", "14"
            case Block() if party == self.first:
                return "blocks", "9"
            case Ring(code="2") if party == self.second:
                return "answers", "14"
            case Open() if party == self.second:
                return "held", "1"
            case TrainSeen(train, "cleared") if train == lead and through:
                return "contact", "12"
            case Block() if through:
                return "frees", "9"
            case Close() if party == self.last:
                return "forgets", "17"
            case Ring(code="3") if party == self.caller and "forgets" in self.told:
                return "calls", "24"
            case Block() if party == self.last and "calls" in self.told:
                return "cured", "24"
            case Moved("arrived", train) if train == follower:
                return "in", "16"
        return "", ""
