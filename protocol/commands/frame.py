"""The commands of a station frame. `docs/frame.md` says what each does."""

from operator import attrgetter
from typing import Literal

from protocol.commands.base import KeeperCommand, OnSignal, Paper, TrainEvent
from protocol.commands.block import Bulletin, Close, Open
from protocol.grammar import OneOf
from protocol.line.model import Post
from protocol.slots import PERSON, entry_signals, frame_treadles, levers, of_frame, stopping_places

Way = Literal["normal", "reverse"]
_cranks = of_frame(lambda frame: frame.names("entry", "exit", "passing", block=False))
_pedals = of_frame(lambda frame: OneOf(p.pedal for p in frame.points.values() if p.pedal))
_with_pedals = of_frame(lambda frame: OneOf(n for n, p in frame.points.items() if p.pedal))


def has_hipp(post: Post) -> bool:
    return bool(post.frame and post.frame.distant("hipp"))


def has_light(post: Post) -> bool:
    return bool(post.frame and post.frame.distant("light"))


class AtFrame(KeeperCommand, when=attrgetter("frame")): ...


class OnPoints(AtFrame, points=levers):
    points: str

    @property
    def part(self) -> str:
        return self.points


class OnRoute(AtFrame, route=of_frame(lambda frame: OneOf(frame.routes))):
    route: str

    @property
    def part(self) -> str:
        return self.route


class MovePoints(
    OnPoints, form="points {points} {way}", points=of_frame(lambda frame: OneOf(frame.points))
):
    way: Way


class SetRoute(OnRoute, form="route {route} set"): ...


class RestoreRoute(OnRoute, form="route {route} restore"): ...


class OpenCrank(OnSignal, AtFrame, form="open {signal}", signal=_cranks):
    """A signal that has no field of the block."""


class CloseCrank(OnSignal, AtFrame, form="close {signal}", signal=_cranks): ...


class EntryBulletin(
    Bulletin,
    form="bulletin {signal}",
    signal=of_frame(lambda frame: frame.names("entry", block=True)),
): ...


class BranchBulletin(
    OnSignal,
    AtFrame,
    form="bulletin {signal}",
    signal=of_frame(lambda frame: frame.names("entry", "exit", block=False)),
): ...


class Warn(OnSignal, AtFrame, form="warn {signal}", signal=stopping_places): ...


class InspectRoute(OnSignal, AtFrame, Paper, form="inspect {signal}", signal=entry_signals): ...


class PutPadlockOn(AtFrame, form="padlock on"): ...


class TakePadlockOff(AtFrame, form="padlock off"): ...


class BeginShunting(AtFrame, form="shunt begin"): ...


class EndShunting(AtFrame, form="shunt end"): ...


class ReplaceShearPin(OnPoints, form="repair {points}"): ...


class ClearPedal(OnPoints, form="clear-pedal {points}", points=_with_pedals): ...


class Uncouple(OnPoints, form="uncouple {points}"): ...


class Couple(OnPoints, form="couple {points}"): ...


class Wedge(OnPoints, form="wedge {points} {way}"):
    way: Way


class ReportIrregularity(AtFrame, Paper, form="report irregularity"): ...


class OnWorks(OnPoints, Paper): ...


class DeclareWorks(
    OnWorks, form="works declare {points} {agent} {keeper} {power}", agent=PERSON, keeper=PERSON
):
    agent: str
    keeper: str
    power: bool = False


class SecurePoints(OnWorks, form="works secure {points} {way}"):
    way: Way


class UncoupleLock(OnWorks, form="works uncouple {points} {urgent}"):
    urgent: bool = False


class GiveNotice(OnWorks, form="works notice {points}"): ...


class OrderSpeed(OnWorks, form="works order {points}"): ...


class HandBack(OnWorks, form="works hand-back {points}"): ...


class CheckWorks(OnWorks, form="works check {points}"): ...


class RecoupleLock(OnWorks, form="works recouple {points}"): ...


class Wind(AtFrame, Paper, form="wind", when=has_hipp): ...


class SilenceAlarm(AtFrame, form="alarm off", when=has_light): ...


class InspectFuses(AtFrame, Paper, form="inspect fuses", when=has_light): ...


class ReplacePart(AtFrame, form="replace {spare}", when=has_light):
    spare: Literal["lamp", "fuse", "main-fuse"]

    @property
    def part(self) -> str:
        return self.spare


class SetLight(AtFrame, form="light {setting}", when=has_light):
    setting: Literal["day", "night", "off"]


class CrankTreadle(OnSignal, TrainEvent, form="treadle {signal}", signal=frame_treadles): ...


class Pedal(TrainEvent, form="pedal {name} {load}", name=_pedals):
    name: str
    load: Literal["on", "off"]


def opening(post: Post, signal: str) -> Open | OpenCrank:
    return Open(signal) if signal in post.instruments else OpenCrank(signal)


def closing(post: Post, signal: str) -> Close | CloseCrank:
    return Close(signal) if signal in post.instruments else CloseCrank(signal)


def bulletin(post: Post, signal: str, caution: bool = False) -> Bulletin | BranchBulletin:
    if not (at := post.instruments.get(signal)):
        return BranchBulletin(signal)
    return Bulletin(signal, caution) if at.semaphore else EntryBulletin(signal)
