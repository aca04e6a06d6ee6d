"""MQTT topics. Apart from `command`, only a post writes under its own name."""

from typing import NamedTuple

HOST = "host"  # stands where a post's name would, so no post may have it
BROKER = "broker"  # likewise, in the steps that kill and start it


def topic(line: str, party: str, *leaves: str) -> str:
    return "/".join(("blockline", line, party, *leaves))


class Topic(NamedTuple):
    """A topic of one line. In a subscription, `+` stands for any one part."""

    party: str
    leaf: str
    rest: tuple[str, ...] = ()

    def under(self, line: str) -> str:
        return topic(line, self.party, self.leaf, *self.rest)

    def takes(self, other: "Topic") -> bool:
        ours, theirs = (self.party, self.leaf, *self.rest), (other.party, other.leaf, *other.rest)
        return len(ours) == len(theirs) and all(
            a in ("+", b) for a, b in zip(ours, theirs, strict=True)
        )

    @classmethod
    def read(cls, name: str) -> "Topic":
        _, _, party, leaf, *rest = [*name.split("/"), *[""] * (3 - name.count("/"))]
        return cls(party, leaf, tuple(rest))
