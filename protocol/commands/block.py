"""The commands of the 1902 block. `docs/block.md` says what each does."""

from dataclasses import replace
from operator import attrgetter
from typing import Self

from protocol.commands.base import Cranked, KeeperCommand, OnSignal, Paper, TrainEvent
from protocol.grammar import OneOf, number
from protocol.line.model import Post
from protocol.slots import DIRECTION, contacts, having, instruments, neighbours, semaphores, windows


class AtSignal(OnSignal, KeeperCommand, signal=instruments): ...


class Open(AtSignal, form="open {signal}"): ...


class Close(AtSignal, form="close {signal}"): ...


class Block(AtSignal, Cranked, form="block {signal} {turns}", turns=number(1, 99)):
    turns: int | None = None


class BlockAlone(Block, form="block {signal} alone {turns}", signal=having("through")): ...


class Ring(
    KeeperCommand,
    Cranked,
    form="ring {far} {code} {direction}",
    far=neighbours,
    code=OneOf("123"),
    direction=DIRECTION,
):
    far: str
    code: str
    direction: str = ""  # `completed` supplies it

    def completed(self, post: Post) -> Self:
        """Bell 2 goes back along the track of trains from that post; the others go ahead."""
        toward = (
            w for w in post.windows.values() if w.far == self.far and w.entry != (self.code == "2")
        )
        return self if self.direction else replace(self, direction=next(toward).direction)

    def instrument(self, post: Post) -> str:
        return post.wires[self.far, self.direction].instrument


class Turn(
    KeeperCommand, Cranked, form="turn {far} {direction}", far=neighbours, direction=DIRECTION
):
    far: str
    direction: str


class RaiseFlap(KeeperCommand, form="flap {window}", window=windows):
    window: str

    def instrument(self, post: Post) -> str:
        return post.windows[self.window].instrument


class PutKeyIn(AtSignal, form="key {signal} in", signal=having("through")): ...


class TakeKeyOut(AtSignal, form="key {signal} out", signal=having("through")): ...


class Release(AtSignal, form="release {signal}", signal=having("contact")): ...


class Reseal(AtSignal, form="reseal {signal}", signal=having("contact")): ...


class Isolate(AtSignal, form="isolate {signal}", signal=semaphores): ...


class RestoreArm(AtSignal, form="restore {signal}", signal=semaphores): ...


class RepairArm(AtSignal, form="repair {signal}", signal=semaphores): ...


class Dispatch(AtSignal, form="dispatch {signal}", signal=semaphores): ...


class Advise(AtSignal, form="advise {signal}", signal=semaphores): ...


class Bulletin(AtSignal, form="bulletin {signal} {caution}", signal=semaphores):
    caution: bool = False


class ReportSeal(AtSignal, Paper, form="report seal {signal}", signal=having("contact")): ...


class ReportFault(AtSignal, Paper, form="report fault {signal}"): ...


class OnDisc(KeeperCommand, when=attrgetter("crossover")):
    def instrument(self, post: Post) -> str:
        return "even"


class OpenDisc(OnDisc, form="disc open"): ...


class CloseDisc(OnDisc, form="disc close"): ...


class OnCrossover(KeeperCommand, when=attrgetter("crossover")):
    def instrument(self, post: Post) -> str:
        return "odd"


class ReverseCrossover(OnCrossover, form="crossover reverse"): ...


class RestoreCrossover(OnCrossover, form="crossover normal"): ...


class Telegram(AtSignal, when=attrgetter("station"), signal=having("rear")): ...


class AskLineClear(Telegram, form="telegraph {signal} ask", signal=semaphores): ...


class GiveLineClear(Telegram, form="telegraph {signal} clear"): ...


class WireSuspended(Telegram, form="telegraph {signal} suspend"): ...


class WireRestored(Telegram, form="telegraph {signal} restored"): ...


class ReportStopped(
    KeeperCommand, Paper, form="report stopped", when=lambda post: not post.station
): ...


class SwitchOut(KeeperCommand, Paper, form="switch out", when=attrgetter("switchable")): ...


class SwitchIn(KeeperCommand, Paper, form="switch in", when=attrgetter("switchable")): ...


class Service(KeeperCommand):
    """It concerns the whole post, and can be given while that is switched out."""


class Night(Service, Paper, form="night"): ...


class Day(Service, Paper, form="day"): ...


class Resume(Service, form="resume"): ...


class Auto(Service, Paper, form="auto"): ...


class Manual(Service, Paper, form="manual"): ...


class Treadle(OnSignal, TrainEvent, form="treadle {signal}", signal=having("treadle")): ...


class Contact(TrainEvent, form="contact {name}", name=contacts):
    name: str

    def instrument(self, post: Post) -> str:
        return post.contacts[self.name].name
