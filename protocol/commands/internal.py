"""Requests that serve Blockline's own tools. They count only in the JSON form, with an id."""

from typing import Literal

from protocol.spelling import Spelt


class Internal(Spelt): ...


class Sync(Internal, form="sync"):
    """Asks for a pulse, which tells when nothing is left in flight."""


class ShowState(Internal, form="show"):
    """A broker need not have retained a post's readings."""


class ReadEntries(Internal, form="entries {after}"):
    after: int


class KillProcess(Internal, form="kill {life}"):
    life: str


class SetTime(Internal, form="time {seconds}"):
    """Drills step a paused clock."""

    seconds: str


class ResetLine(Internal, form="reset {life}"):
    """It names the host's life, so that a copy sent to a later host does nothing."""

    life: str


class TrainWaits(Internal, form="platform {signal}"):
    """A real train may be waiting: open, if the automatic keeper would for one in sight."""

    signal: str


class SensorsLost(Internal, form="unwatched {signal}"):
    """A train may have taken this semaphore unheard. It is only written down."""

    signal: str


class DeviceReport(Internal, form="device {item} {name} {condition} {heard}"):
    """A sensor or output of a layout is out of order, or is sound again."""

    item: str
    name: str
    condition: Literal["deaf", "stuck", "garbled", "unreachable", "contested", "sound"]
    heard: str | None = None  # the payload that it is not known to send
