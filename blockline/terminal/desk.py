"""The keeper's desk: what the panel knows of its post, and what it does with what is said."""

from collections import deque
from itertools import count
from time import monotonic
from typing import Literal, NamedTuple

from blockline.terminal import say
from blockline.terminal.bells import Bells
from blockline.terminal.canvas import Spot
from blockline.terminal.lookout import Lookout
from blockline.views.controls import BLOCK, controls
from protocol.bells import TURN
from protocol.commands import CLOCK_FORMS, DIRECTION, KINDS, OPEN_TO_POSTS, keeper_grammar
from protocol.errors import BadInput
from protocol.grammar import Grammar, OneOf, Words, forms
from protocol.i18n import cited, language
from protocol.messages import Entry, Reply, Request, Stroke
from protocol.readings import Duty, Readings
from stations.process import PostProcess

REMEMBERED = 60  # entries of the register
SPEEDS = (1, 5, 20, 60)
_HAND_OVER = ("auto", "manual")


class Notice(NamedTuple):
    text: str
    tone: Literal["plain", "refusal"]
    until: float


class Controller:
    def __init__(self, process: PostProcess, hints: bool = True, exercise: bool = False) -> None:
        self.process, self.line, self.post = process, process.line, process.box.post
        self.hints, self.exercise = hints, exercise
        self.grammar = self._grammar()
        self.verbs = self.grammar.following(())
        self.bells, self.lookout = Bells(), Lookout(self.post)
        self.readings = process.box.readings()
        self._row = BLOCK
        self.controls = controls(self.post, self.readings)
        self.hand: Spot = next(spot for spot in self.controls if spot[0] == "lever")
        first = max(0, process.register.count - REMEMBERED)
        self.entries = deque(process.register.entries(first), REMEMBERED)
        self.notice: Notice | None = None
        self._numbers = count()
        self._began = monotonic() - process.box.real
        self._turned = float("-inf")
        self._spare_turns = False
        process.listeners.append(self._hear)

    def _grammar(self) -> Grammar:
        keepers = keeper_grammar(self.line, self.post).forms
        own = forms(
            "help|mute|quit|acknowledge" + ("|hints" if self.hints or not self.exercise else "")
        )
        if self.exercise:
            return Grammar((f for f in keepers if not any(map(f[0].read, _HAND_OVER))), own)
        return Grammar(keepers, forms("call", DIRECTION, [OneOf(KINDS)]), CLOCK_FORMS, own)

    @property
    def now(self) -> float:
        """The post reads its clock only when something happens; a panel's runs on between."""
        return self.process.box.clock.read(monotonic() - self._began)

    @property
    def busy(self) -> bool:
        return bool(self.process.box.hand.jobs)

    @property
    def cranking(self) -> bool:
        return self.busy or monotonic() - self._turned < TURN

    @property
    def duty(self) -> Duty | None:
        """The next step, if one is due from a person. No automatic keeper resumes by itself."""
        now, auto = self.now, self.readings.keeper == "auto"
        due = (duty for duty in self.readings.duties if duty.at <= now)
        return next((duty for duty in due if not auto or duty.reason == "resume"), None)

    def _hear(self, message: object) -> None:
        self._began = monotonic() - self.process.box.real
        match message:
            case Readings():
                self.lookout.look(self.readings, message, self.now)
                self.readings, self.controls = message, controls(self.post, message, self._row)
            case Entry():
                self.entries.append(message)
            case Stroke():
                self.bells.hear(message, monotonic())
            case Reply(id=str(id)) if id.startswith(self.process.life):
                self._answered(message)

    def _origin(self, direction: str) -> str:
        return self.line.posts[self.line.track(direction)[0].post].name

    def _answered(self, reply: Reply) -> None:
        words = (reply.command or "").split()
        if not reply.ok:
            article = cited(reply.article)
            self.tell(f"{reply.message}{article}", "refusal")
        elif words[0] == "train" and words[-1] in ("branch", "goods"):
            self.tell(say("train-called-here", words[1]))
        elif words[0] == "train":
            self.tell(say("train-called", words[1], words[2], self._origin(words[2])))
        elif words[0] == "block":
            self._spare_turns = self.readings.lever[words[1]] == "up"

    def tell(self, text: object, tone: Literal["plain", "refusal"] = "plain") -> None:
        self.notice = Notice(str(text), tone, monotonic() + 5 + len(str(text)) / 10)

    def read(self, text: str) -> Words | None:
        """A command in its plain spelling. What is wrong with one is told."""
        try:
            return self.grammar.read(text.split())
        except BadInput as trouble:
            self.tell(trouble, "refusal")
            return None

    def send(self, words: Words) -> None:
        self.notice = None
        if words[0] not in OPEN_TO_POSTS:
            self.process.command(self._request(*words))
        elif not self.process.world:
            self.tell(say("needs-host"), "refusal")
        else:
            if words[0] == "speed":  # whoever names a speed means that one
                self.process.ask_host(self._request("pace", "steady"))
            self.process.ask_host(self._request(*words))

    def _request(self, *words: str) -> Request:
        id = f"{self.process.life}-{next(self._numbers)}"
        return Request(" ".join(words), id, language(), by_hand=True)

    def is_needless(self, words: Words) -> bool:
        return words[0] == "block" and words[1] in self.readings.needless

    def turn(self) -> Words:
        """The command for one turn of the crank, on the lever or button that the hand holds."""
        before, self._turned = self._turned, monotonic()
        # "At least eight times" (art. 9): the turns after the eighth are no new blocking.
        self._spare_turns &= self.hand[0] == "lever" and self._turned - before < 1.5
        return () if self._spare_turns else tuple(self.controls[self.hand].turn.split())

    def take(self, spot: Spot) -> None:
        """The keys follow the hand from row to row."""
        self._spare_turns &= spot == self.hand
        self.hand, self._row = spot, self.controls[spot].row or self._row
        self.controls = controls(self.post, self.readings, self._row)

    def move_hand(self, by: int) -> None:
        spots = list(self.controls)
        self.take(spots[(spots.index(self.hand) + by) % len(spots)])
        held = self.controls[self.hand]
        self.tell(say("hand-turns", held.turn) if held.turn else say("hand-works", held.command))

    def next_row(self, by: int) -> None:
        rows = list(dict.fromkeys(c.row for c in self.controls.values() if c.row))
        row = rows[(rows.index(self._row) + by) % len(rows)]
        self.take(next(spot for spot, control in self.controls.items() if control.row == row))
        self.tell(say(f"row-{row}"))

    @property
    def offered(self) -> Duty | None:
        """The step that Enter takes."""
        return self.duty if self.hints and not (self.exercise or self.busy) else None

    def next_speed(self) -> None:
        """From brisk through each steady speed, and round again."""
        world = self.process.world
        now = world.set_speed if world and not world.brisk else 0
        faster = next((speed for speed in SPEEDS if speed > now), None)
        self.send(("speed", str(faster or 1)))
        if not faster:
            self.send(("pace", "brisk"))
