"""The host's commands: trains, incidents and the clock."""

from typing import Literal

from protocol.clock import FASTEST
from protocol.commands.base import HostCommand, OpenToPosts
from protocol.grammar import OneOf, number
from protocol.line.model import Direction
from protocol.slots import DIRECTION, KINDS, TRAIN


class BookTrain(
    OpenToPosts,
    form="train {train} {direction} {kind}",
    train=TRAIN,
    direction=DIRECTION,
    kind=OneOf(KINDS),
):
    train: str
    direction: Direction
    kind: str | None = None


class CallTrain(
    OpenToPosts, form="call {direction} {kind}", direction=DIRECTION, kind=OneOf(KINDS)
):
    direction: Direction
    kind: str | None = None


class Advance(HostCommand, form="advance train {train}", train=TRAIN):
    train: str


class CancelTrain(HostCommand, form="cancel train {train}", train=TRAIN):
    train: str


class Acknowledge(OpenToPosts, form="acknowledge"): ...


class ClockCommand(OpenToPosts): ...


class SetSpeed(ClockCommand, form="speed {speed}", speed=number(1, FASTEST)):
    speed: int


class Pause(ClockCommand, form="pause"): ...


class Run(ClockCommand, form="run"): ...


class SetPace(ClockCommand, form="pace {pace}"):
    pace: Literal["brisk", "steady"]
