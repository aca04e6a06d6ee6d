"""One thing that the rules ask of a keeper."""

from typing import NamedTuple

from protocol.commands.base import KeeperCommand
from stations.block.locks import PROCEDURE
from stations.handles import Side
from stations.rules import cite


class Duty(NamedTuple):
    reason: str  # each has a sentence `duty-REASON`
    article: str
    command: KeeperCommand
    at: float = 0.0  # the line time from which it is due


def routine(s: Side, reason: str, command: KeeperCommand, at: float = 0.0) -> Duty:
    """A step in passing a train by the block (art. 17, 18)."""
    return Duty(reason, cite(s, PROCEDURE, of_frame=False), command, at)
