"""Everything that can happen to a post."""

from dataclasses import dataclass

from protocol.commands.base import PostCommand, TrainEvent
from protocol.messages import Counters, Mail, TrackEvent


@dataclass(slots=True)
class Start:
    """The process has started, on whatever state the register held."""


@dataclass(slots=True)
class Commanded:
    """A blocking makes one turn of the crank at each of these."""

    command: PostCommand
    again: bool = False  # a further turn of the same command, not written down anew


@dataclass(slots=True)
class Heard:
    window: str
    counters: Counters


@dataclass(slots=True)
class Dead:
    window: str


@dataclass(slots=True)
class Bell:
    """A bell has begun to ring, or has finished and has a code."""

    window: str
    code: str | None = None


@dataclass(slots=True)
class Delivered:
    sender: str
    mail: Mail


@dataclass(slots=True)
class FromTrack:
    world: str
    event: TrackEvent
    strike: TrainEvent | None = None  # the event's own, parsed


@dataclass(slots=True)
class RealTrains:
    """The host has said whether it simulates the trains."""

    real: bool


Input = Start | Commanded | Heard | Dead | Bell | Delivered | FromTrack | RealTrains
