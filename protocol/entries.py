"""The entries of a register, other than commands that are written down just as they were given."""

from typing import Literal

from protocol.commands import frame
from protocol.commands.base import PostCommand
from protocol.commands.block import Dispatch, ReportStopped
from protocol.grammar import OneOf, number
from protocol.line.model import Direction, Post
from protocol.messages import Phase
from protocol.slots import PERSON, TRAIN, levers, neighbours, of_frame, stopping_places, windows
from protocol.spelling import Spelt

Mishap = Literal["two-trains", "head-on", "run-through"]
# The first word of whatever `stations.frame.faults.notice` is given.
_CAUSES = OneOf(("block", "light", "signal", "repeater", "stray", "points", "trailed", "run-down"))


class PostEntry(
    Spelt,
    signal=stopping_places,
    train=TRAIN,
    window=windows,
    far=neighbours,
    number=number(1, 10**6),
):
    def command(self, post: Post) -> PostCommand | None:
        """The keeper's command that it records, if any."""
        return None


class BulletinGiven(PostEntry, form="bulletin {signal} {speed} {train} {number}"):
    signal: str
    speed: Literal["normal", "caution"]
    train: str
    number: int

    def command(self, post: Post) -> PostCommand:
        return frame.bulletin(post, self.signal, self.speed == "caution")


class Dispatched(PostEntry, form="dispatch {signal} {train}"):
    signal: str
    train: str

    def command(self, post: Post) -> PostCommand:
        return Dispatch(self.signal)


class StoppedReported(PostEntry, form="report stopped {trains}", trains=TRAIN):
    trains: tuple[str, ...]

    def command(self, post: Post) -> PostCommand:
        return ReportStopped()


class Irregularity(PostEntry, form="irregularity {what}", what=_CAUSES):
    what: tuple[str, ...]

    def command(self, post: Post) -> PostCommand:
        return frame.ReportIrregularity()


class ShearPinReplaced(
    PostEntry, form="shear-pin {points}", points=of_frame(lambda plan: OneOf(plan.points))
):
    points: str

    def command(self, post: Post) -> PostCommand:
        return frame.ReplaceShearPin(self.points)


class FusesInspected(
    PostEntry, form="inspect fuses {found}", found=OneOf(("sound", "fuse", "main-fuse"))
):
    found: str

    def command(self, post: Post) -> PostCommand:
        return frame.InspectFuses()


class DriverWarned(PostEntry, form="warn {signal} {kmh}", kmh=OneOf(("5", "30"))):
    signal: str
    kmh: int

    def command(self, post: Post) -> PostCommand:
        return frame.Warn(self.signal)


class WorksDeclared(
    PostEntry,
    form="works declare {points} {number} {agent} {keeper} {power}",
    points=levers,
    agent=PERSON,
    keeper=PERSON,
):
    points: str
    number: int
    agent: str
    keeper: str
    power: bool = False

    def command(self, post: Post) -> PostCommand:
        return frame.DeclareWorks(self.points, self.agent, self.keeper, self.power)


class WorksHandedBack(PostEntry, form="works hand-back {points} {uncoupled}", points=levers):
    points: str
    uncoupled: bool = False

    def command(self, post: Post) -> PostCommand:
        return frame.HandBack(self.points)


class Upset(PostEntry):
    """Something has gone wrong at the post, and the graph marks it."""


class Dislocated(Upset, form="dislocated {signal}"):
    signal: str


class WindowTurned(PostEntry, form="window {window} {colour}", colour=OneOf(("white", "red"))):
    window: str
    colour: str


class BellHeard(PostEntry, form="bell {window} {code}", code=OneOf(("1", "2", "3", "unclear"))):
    window: str
    code: str


class WireChanged(PostEntry, form="wire {window} {now}"):
    window: str
    now: Literal["live", "dead"]


class TrainSeen(PostEntry, form="train {train} {phase} {signal}"):
    train: str
    phase: Phase
    signal: str


class TelegramReceived(
    PostEntry,
    form="telegram {signal} {kind} {far}",
    kind=OneOf(("ask", "clear", "suspend", "restored")),
    far=lambda line, _: line.post_names,
):
    signal: str
    kind: str
    far: str


class Started(PostEntry, form="started"): ...


class OutOfStep(Upset, form="out-of-step {far}"):
    far: str


class Rejected(Upset, form="rejected {window} {number}"):
    window: str
    number: int


class PostReset(PostEntry, form="reset"): ...


class Stranger(PostEntry, form="{cause} {far}"):
    """A neighbour that cannot be worked with."""

    cause: Literal["other-line", "other-format"]
    far: str


class HostEntry(Spelt): ...


class Booked(HostEntry, form="booked {train} {direction} {kind}"):
    train: str
    direction: Direction
    kind: str


class Moved(HostEntry, form="{how} {train} {post} {signal}"):
    how: Literal["called", "stopped", "started", "passed", "turned-back", "arrived"]
    train: str
    post: str
    signal: str | None = None


class Endangered(HostEntry, form="{kind} {entry} {exit} {track} {first} {second}"):
    """An incident."""

    kind: Mishap
    entry: str
    exit: str
    track: Direction
    first: str
    second: str


class LineReset(HostEntry, form="reset"): ...


class Elsewhere(HostEntry, form="{change} {party} {what}"):
    """A fault that no register tells of. The simulator adds it, for the graph."""

    change: Literal["fault", "cure"]
    party: str
    what: str
