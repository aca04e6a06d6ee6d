"""One thing that the rules ask of a keeper."""

from typing import NamedTuple

from protocol.commands.base import KeeperCommand
from stations.handles import Side
from stations.rules import article_for


class Duty(NamedTuple):
    reason: str  # each has a sentence `duty-REASON`
    article: str
    command: KeeperCommand
    at: float = 0.0  # the line time from which it is due


def routine(s: Side, reason: str, command: KeeperCommand, at: float = 0.0) -> Duty:
    """A duty under the article that its act will be written under."""
    return Duty(reason, article_for(s, command), command, at)
