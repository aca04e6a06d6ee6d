"""Which message each topic carries. Bytes become messages here, and nowhere else."""

from protocol import messages
from protocol.line.model import Line
from protocol.messages import Junk, decode, decode_request
from protocol.readings import Readings, fits
from protocol.topics import HOST, Topic

_KINDS: dict[str, type] = {
    **dict.fromkeys(("presence", "gone", "claim"), messages.Presence),
    **dict.fromkeys(("reply", "answer"), messages.Reply),
    "wire": messages.Current,
    "track": messages.Track,
    "clock": messages.ClockMessage,
    "trains": messages.Trains,
    "register": messages.Entry,
    "bell": messages.Stroke,
}


def read_payload(line: Line, topic: Topic, payload: bytes, retained: bool = False) -> object | None:
    """None if it is from nobody on this line. Raises `Junk`."""
    if retained and topic.leaf != "state":
        raise Junk("left on the broker by an earlier run")
    post = line.posts.get(topic.party)
    if not post and topic.party != HOST:
        return None
    if topic.leaf in ("command", "ask"):
        return decode_request(payload)
    if topic.leaf == "state" and post:
        if not fits(readings := decode(Readings, payload), post):
            raise Junk("not this post's apparatus")
        return readings
    return decode(_KINDS[topic.leaf], payload) if topic.leaf in _KINDS else None
