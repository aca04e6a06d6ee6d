"""What the panel knows of its post, and what it does with what is said."""

from collections import deque
from dataclasses import replace
from math import inf
from time import monotonic
from typing import Literal, NamedTuple

from blockline.live.local_post import LocalPost
from blockline.terminal import say
from blockline.terminal.bells import Bells, Peal
from blockline.terminal.lookout import Lookout
from blockline.views import rulebook
from blockline.views.controls import BLOCK, Spot, controls
from blockline.views.duty_kinds import TOLD
from protocol.bells import SILENCE, TURN
from protocol.commands.base import Command, HostCommand
from protocol.commands.block import Auto, Block, Manual, Ring
from protocol.commands.host import (
    Acknowledge,
    BookTrain,
    CallTrain,
    ClockCommand,
    Pause,
    Run,
    SetPace,
    SetSpeed,
)
from protocol.entries import BellHeard
from protocol.errors import BadInput
from protocol.grammar import OneOf, Words, plain_verb
from protocol.i18n import Phrase, cited, typed_command
from protocol.line.model import OPPOSITE
from protocol.messages import Current, Entry, Reply, Rhythm, Stroke
from protocol.parsers import keeper_kinds, said
from protocol.readings import Hint, Readings
from protocol.spelling import Parser, Phrasing
from protocol.topics import Topic

REMEMBERED = 60  # entries of the register
SPEEDS = (1, 5, 20, 60)


class Notice(NamedTuple):
    text: str
    tone: Literal["plain", "refusal"]
    until: float


class Rung(NamedTuple):
    """This post's own ringing, as it goes out."""

    far: str
    rhythm: Rhythm
    at: float


class Controller:
    def __init__(
        self,
        local: LocalPost,
        hints: bool = True,
        exercise: bool = False,
        inbox: deque[Phrase] | None = None,
    ) -> None:
        self.local, self.line, self.post = local, local.line, local.post
        self.hints, self.exercise = hints, exercise
        self.inbox = deque[Phrase]() if inbox is None else inbox
        self.grammar = self._grammar()
        self.verbs = self.grammar.following(())
        self.bells, self.lookout = Bells(), Lookout(self.post)
        self._named: dict[str, float] = {}  # when each window's bell was last given its code
        self.readings = local.readings
        self._row = BLOCK
        self.controls = controls(self.post, self.readings)
        self.hand: Spot = next(spot for spot in self.controls if spot[0] == "lever")
        first = max(0, self.readings.entries - REMEMBERED)
        self.entries = deque(local.entries(first), REMEMBERED)
        self.notice: Notice | None = None
        self._sent: dict[str, Command] = {}  # by id, until it is answered
        self._rung: Rung | None = None
        self._turned = self._pressed = float("-inf")
        self._spare_turns = False
        local.listeners.append(self._hear)

    def _grammar(self) -> Parser[Command | str]:
        """A command for the post or the host, or one of the panel's own words."""
        own = ["help", "mute", "quit", *["hints"] * (self.hints or not self.exercise)]
        looking_up = (OneOf(["help"]), OneOf([*rulebook.words(), *rulebook.articles()]))
        keepers = keeper_kinds()
        hosts: list[type[HostCommand]] = [CallTrain, *ClockCommand.kinds()]
        if self.exercise:
            keepers, hosts = [kind for kind in keepers if kind not in (Auto, Manual)], [Pause, Run]
        kinds: list[type[Command]] = [*keepers, *hosts, Acknowledge]
        commands = said(kinds, self.line, self.post)
        return Parser(commands, [Phrasing(form, " ".join) for form in ((OneOf(own),), looking_up)])

    @property
    def now(self) -> float:
        return self.local.now

    @property
    def busy(self) -> bool:
        return any(not isinstance(command, HostCommand) for command in self._sent.values())

    @property
    def ringing(self) -> Rung | None:
        rung = self._rung
        return rung if rung and not rung.rhythm.done and monotonic() - rung.at < SILENCE else None

    def code_of(self, peal: Peal) -> str | None:
        """Once it has been sounded to its end. Until then the readings hold an older one."""
        named = self._named.get(peal.window, float("-inf")) > peal.heard - 0.05
        code = self.readings.bell[peal.window]
        return code if named and code != "none" and peal.sounded == len(peal.strokes) else None

    @property
    def cranking(self) -> bool:
        return self.busy or monotonic() - self._turned < TURN

    @property
    def duty(self) -> Hint | None:
        """The next step, if one is due from a person. No automatic keeper resumes by itself."""
        now, auto = self.now, self.readings.keeper == "auto"
        due = (duty for duty in self.readings.duties if duty.at <= now)
        return next((duty for duty in due if not auto or duty.reason == "resume"), None)

    @property
    def shown_duty(self) -> Hint | None:
        """A trainee without hints is told only of what no keeper could know by looking."""
        if self.hints or not self.exercise:
            return self.duty if self.hints else None
        told = (duty for duty in self.readings.duties if duty.reason in TOLD)
        return next((duty for duty in told if duty.at <= self.now), None)

    def _hear(self, topic: Topic, message: object) -> None:
        match message:
            case Readings():
                if message.sector != self.readings.sector and "down" in message.lever.values():
                    self._turned = monotonic()
                self.lookout.look(self.readings, message, self.now)
                self.readings, self.controls = message, controls(self.post, message, self._row)
            case Entry():
                self.entries.append(message)
                if heard := BellHeard.read(message.words):
                    self._named[heard.window] = monotonic()
            case Stroke():
                self.bells.hear(message, monotonic())
            case Current(ring=Rhythm() as rhythm) if self.readings.switch != "out":
                self._turned = monotonic()
                self._rung = Rung(topic.rest[0], rhythm, self._turned)
            case Reply(id=str(id)) if id in self._sent:
                self._answered(self._sent.pop(id), message)

    def _answered(self, command: Command, reply: Reply) -> None:
        if not reply.ok:
            self.tell(f"{reply.message}{cited(reply.article)}", "refusal")
        elif isinstance(command, Block):
            self._spare_turns = self.readings.lever[command.signal] == "up"
        elif booked := BookTrain.read(tuple((reply.command or "").split())):
            origin = self.line.posts[self.line.track(booked.direction)[0].post].name
            key = "train-called-here" if booked.kind in ("branch", "goods") else "train-called"
            self.tell(say(key, booked.train, booked.direction, origin))

    def tell(self, text: object, tone: Literal["plain", "refusal"] = "plain") -> None:
        self.notice = Notice(str(text), tone, monotonic() + 5 + len(str(text)) / 10)

    def read(self, text: str) -> Command | str | None:
        """What is wrong with a command is told."""
        words = tuple(text.split())
        _, _, asked = " ".join(words).partition(" ")  # a citation may be of several words
        if asked and plain_verb(words) == "help":
            return f"help {asked}"
        try:
            command = self.grammar.parse(words)
        except BadInput as trouble:
            self.tell(trouble, "refusal")
            return None
        return self._meant(command) if isinstance(command, Ring) and len(words) == 3 else command

    def _meant(self, ring: Ring) -> Ring:
        """Two wires go to each neighbour. When neither is named, it is the one that has cause."""
        other, due = replace(ring, direction=OPPOSITE[ring.direction]), dict[Words, float]()
        for duty in self.readings.duties:
            due[duty.command] = min(duty.at, due.get(duty.command, inf))
        return other if due.get(other.words, inf) < due.get(ring.words, inf) else ring

    def send(self, command: Command) -> None:
        self.notice, to_host = None, isinstance(command, HostCommand)
        if to_host and not self.local.world:
            self.tell(say("needs-host"), "refusal")
            return
        if isinstance(command, SetSpeed):  # whoever names a speed means that one
            self.send(SetPace("steady"))
        request = self.local.new_request(command, by_hand=True)
        self._sent[request.id] = command
        self.local.send(request, to_host)

    def turn(self) -> Command | None:
        """The command for one turn of the crank, on the lever or button that the hand holds."""
        before, self._pressed = self._pressed, monotonic()
        # "At least eight times" (art. 9): the turns after the eighth are no new blocking.
        self._spare_turns &= self.hand[0] == "lever" and self._pressed - before < 1.5
        self._turned = self._pressed
        return None if self._spare_turns else self.controls[self.hand].turn

    def take(self, spot: Spot) -> None:
        """The keys follow the hand from row to row."""
        self._spare_turns &= spot == self.hand
        self.hand, self._row = spot, self.controls[spot].row or self._row
        self.controls = controls(self.post, self.readings, self._row)

    def move_hand(self, by: int) -> None:
        spots = list(self.controls)
        self.take(spots[(spots.index(self.hand) + by) % len(spots)])
        held = self.controls[self.hand]
        said = typed_command(held.turn or held.command)
        self.tell(say("hand-turns" if held.turn else "hand-works", said))

    def next_row(self, by: int) -> None:
        rows = list(dict.fromkeys(c.row for c in self.controls.values() if c.row))
        row = rows[(rows.index(self._row) + by) % len(rows)]
        self.take(next(spot for spot, control in self.controls.items() if control.row == row))
        self.tell(say(f"row-{row}"))

    @property
    def offered(self) -> Hint | None:
        """The step that Enter takes."""
        return self.duty if self.hints and not (self.exercise or self.busy) else None

    def next_speed(self) -> None:
        """From brisk through each steady speed, and round again."""
        world = self.local.world
        now = world.set_speed if world and not world.brisk else 0
        faster = next((speed for speed in SPEEDS if speed > now), None)
        self.send(SetSpeed(faster or 1))
        if not faster:
            self.send(SetPace("brisk"))
