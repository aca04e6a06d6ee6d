"""The one catalogue of faults, read by the grammar, the simulator, the instructor and the graph.

`form` is how a fault is stored, and `LAID` is the command that lays it, where that differs.
"""

from collections.abc import Iterator
from dataclasses import field, replace
from typing import ClassVar, Self

from protocol.commands.base import HostCommand, PostCommand
from protocol.commands.frame import has_hipp, has_light
from protocol.grammar import OneOf, Words, number
from protocol.line.model import DIRECTIONS, Post, Window
from protocol.slots import (
    DIRECTION,
    TRAIN,
    contacts,
    entry_signals,
    frame_treadles,
    having,
    here,
    levers,
    neighbours,
    windows,
)
from protocol.spelling import Spelt, spell
from protocol.topics import BROKER

_CURES = {"fault": "cure", "cut": "mend", "hold": "pass", "kill": "start", "doom": "start"}


class Fault(Spelt):
    LAID: ClassVar[str] = ""

    @classmethod
    def said(cls, lay: bool) -> str:
        """The form of the command that lays or cures it. Some faults act once, and have no cure."""
        verb, _, rest = (cls.LAID or f"fault {cls.FORM}").partition(" ")
        if lay:
            return f"{verb} {rest}"
        return f"{_CURES[verb]} {rest}".removesuffix(" {seed}") if verb in _CURES else ""

    def each(self) -> Iterator[Self]:
        """The single faults that one command stands for, each in the one way that it is stored."""
        yield self

    def same(self, other: "Fault") -> bool:
        return self == other

    def window(self, post: Post) -> Window | None:
        """The window of this post on whose wire or bell it lies."""
        return None


class PostFault(Fault):
    """It lies in a post, and only that post knows of it. Each has a row in `stations/rules.py`."""


class Lapse(PostFault):
    """Of the automatic keeper."""


class ForgetsBlock(Lapse, form="forgets-block"): ...


class ForgetsTrain(Lapse, form="forgets-train"):
    """It neither announces the train nor blocks for it, so the next post has no cause to call."""


class ForgetsAcknowledge(Lapse, form="forgets-acknowledge"): ...


class ClosesEarly(Lapse, form="closes-early"): ...


class Away(Lapse, form="away"): ...


class EntryFault(PostFault, signal=entry_signals):
    signal: str


class FailedSignal(EntryFault, form="signal {signal}"): ...


class DoubtfulRepeater(EntryFault, form="repeater {signal}"): ...


class StrayAxle(PostFault, form="stray {signal}", signal=frame_treadles):
    signal: str


class StiffPoints(PostFault, form="points {points}", points=levers):
    points: str


class TrailedPoints(PostFault, form="trailed {points}", points=levers):
    points: str


class RunDown(PostFault, form="run-down", when=has_hipp): ...


class LightFault(PostFault, when=has_light): ...


class BrokenFilament(LightFault, form="filament"): ...


class DeadLamp(LightFault, form="lamp"): ...


class BlownFuse(LightFault, form="fuse"): ...


class BlownMainFuse(LightFault, form="main-fuse"): ...


class LineFault(Fault, post=here, far=neighbours, direction=DIRECTION):
    """The host keeps it, and tells every post."""


class TrainFault(LineFault, train=TRAIN):
    train: str


class Stalled(TrainFault, form="stalled {train}"):
    LAID = "fault train {train} stalled"


class Late(TrainFault, form="late {train}"):
    LAID = "fault train {train} late"


class DeadPart(LineFault):
    post: str
    name: str


class DeadContact(DeadPart, form="contact {post} {name}", name=contacts):
    LAID = "fault {post} contact {name}"


class DeadBell(DeadPart, form="bell {post} {name}", name=windows):
    LAID = "fault {post} bell {name}"

    def window(self, post: Post) -> Window | None:
        return post.windows.get(self.name) if post.id == self.post else None


class WireFault(LineFault):
    post: str
    far: str
    direction: str | None = None  # None: both wires

    def each(self) -> Iterator[Self]:
        post, far = sorted((self.post, self.far))
        ways = [self.direction] if self.direction else DIRECTIONS
        return (replace(self, post=post, far=far, direction=way) for way in ways)

    def window(self, post: Post) -> Window | None:
        far = {self.post: self.far, self.far: self.post}.get(post.id, "")
        return post.wires.get((far, self.direction or ""))


class CutWire(WireFault, form="cut {post} {far} {direction}"):
    LAID = "cut {post} {far} {direction}"


class NoisyWire(WireFault, form="noisy {post} {far} {direction} {seed}", seed=number(0, 10**9)):
    LAID = "fault {post} {far} {direction} noisy {seed}"
    seed: int | None = None

    def each(self) -> Iterator[Self]:
        return WireFault.each(replace(self, seed=1 if self.seed is None else self.seed))

    def same(self, other: Fault) -> bool:
        return isinstance(other, NoisyWire) and replace(other, seed=self.seed) == self


class DeadTreadle(DeadPart, form="treadle {post} {name}", name=having("treadle")):
    LAID = "fault {post} treadle {name}"


class Interception(LineFault):
    """The checker's hold on the messages from `post` to `far`. No day is given these."""

    post: str
    far: str
    direction: str

    def window(self, post: Post) -> Window | None:
        return post.wires.get((self.post, self.direction)) if post.id == self.far else None


class Held(Interception, form="hold {post} {far} {direction}"):
    LAID = "hold {post} {far} {direction}"


class Once(Interception):
    """It acts once, so it is stored with a number that no other has."""

    serial: int = 0


class Dropped(Once, form="drop {post} {far} {direction} {serial}"):
    LAID = "drop {post} {far} {direction}"


class LetThrough(
    Once, form="deliver {post} {far} {direction} {turns} {serial}", turns=number(0, 10**9)
):
    LAID = "deliver {post} {far} {direction} {turns}"
    turns: int = field(kw_only=True)


class ProcessFault(Fault):
    """Whoever started the processes lays it."""

    name: str


class Killed(ProcessFault, form="killed {name}", name=here):
    LAID = "kill {name}"


class BrokerKilled(Killed, form="killed {name}", name=OneOf([BROKER])): ...


class Doomed(ProcessFault, form="doomed {name}", name=here):
    """It dies between its next commit and the sending. Only the simulator can do that."""

    LAID = "doom {name}"


class Change(HostCommand, PostCommand):
    """The laying or the curing of a fault."""

    fault: Fault

    @property
    def words(self) -> Words:
        return spell(self.fault, self.fault.said(lay=isinstance(self, Lay)))


class Lay(Change): ...


class Cure(Change): ...
