"""One thing that the rules ask of a keeper."""

from typing import NamedTuple

from protocol.commands.base import KeeperCommand
from protocol.commands.block import Ring
from stations.citations import PROCEDURE, cite
from stations.handles import Side
from stations.rules import article_for


class Duty(NamedTuple):
    reason: str  # each has a sentence `duty-REASON`
    article: str
    command: KeeperCommand
    at: float = 0.0  # the line time from which it is due


def routine(s: Side, reason: str, command: KeeperCommand, at: float = 0.0) -> Duty:
    """A duty under the article of its act; or, for a bell, of the procedure that asks for it."""
    article = cite(s, PROCEDURE) if isinstance(command, Ring) else article_for(s, command)
    return Duty(reason, article, command, at)
