"""MQTT topics. Apart from `command`, only a post writes under its own name."""

from typing import NamedTuple

HOST = "host"  # stands where a post's name would, so no post may have it
BROKER = "broker"  # likewise, in the steps that kill and start it


def topic(line: str, party: str, *leaves: str) -> str:
    return "/".join(("blockline", line, party, *leaves))


class Address(NamedTuple):
    party: str
    leaf: str
    rest: tuple[str, ...]


def address(name: str) -> Address:
    _, _, party, leaf, *rest = [*name.split("/"), *[""] * (3 - name.count("/"))]
    return Address(party, leaf, tuple(rest))
