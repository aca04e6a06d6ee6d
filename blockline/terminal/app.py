"""The panel as a Textual application: its layout, and what keys and clicks do."""

import os
from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import ClassVar

from rich.console import RenderableType
from rich.text import Text
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal
from textual.widgets import Static

from blockline.terminal import say, text_rows
from blockline.terminal.bells import FLASH
from blockline.terminal.canvas import BRASS
from blockline.terminal.controller import Controller
from blockline.terminal.drawing_inputs import View
from blockline.terminal.help import draw_foot, function_keys, help_page
from blockline.terminal.prompt import Prompt, completions
from blockline.terminal.scene import TALL, WIDE, scene
from blockline.terminal.sound import Sound
from blockline.terminal.tty import never_resume
from blockline.terminal.widgets import Drawing, RegisterPage, Sentence, Sheet
from blockline.views import rulebook
from blockline.views.controls import Spot, is_needless, pointed_at
from protocol.bells import TURN
from protocol.commands.base import Command
from protocol.errors import BadInput
from protocol.i18n import printable, typed_command

FRAME = 1 / 20  # seconds
_OTHER_KEYS = {"?": "f1", "<": "f2", ">": "f3"}


class Panel(App[None]):
    CSS_PATH = "panel.tcss"
    ENABLE_COMMAND_PALETTE = False
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (WIDE, "wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "short"), (TALL, "tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c,ctrl+q", "quit", priority=True),
        *(Binding(f"f{n}", f"function('f{n}')") for n in range(1, 10)),
    ]

    def __init__(
        self, desk: Controller, briefing: str = "", briefed: Callable[[], object] = lambda: None
    ) -> None:
        # Textual would turn colours into greys; with the terminal's own palette it drops them.
        self.plain = bool(os.environ.get("NO_COLOR"))
        super().__init__(ansi_color=self.plain or None)
        self.desk, self.sound = desk, Sound(self.bell)
        self._briefing, self._briefed = briefing, briefed
        self.begun = self._panicked = False
        self._asked = ""  # the blocking that waits on the command line
        self.title = printable(f"{desk.post.name} · Blockline")
        enter = "" if desk.exercise else say("placeholder-enter")
        keys = say("placeholder-frame" if desk.post.frame else "placeholder", enter)
        self.prompt = Prompt(desk.grammar, str(keys))
        self.page = RegisterPage()
        self.drawings = {name: Drawing(id=name) for name in ("strip", "apparatus", "frame", "foot")}
        names = ("title", "clock", "incident", "alarms", "notice", "slip", "hint", "times")
        self.sentences = {name: Sentence(id=name) for name in names}

    @property
    def crashed(self) -> bool:
        return self._panicked or bool(self.return_code)

    def panic(self, *renderables: RenderableType) -> None:
        self._panicked = True  # Textual gives it no return code
        super().panic(*renderables)

    def compose(self) -> ComposeResult:
        said, drawn = self.sentences, self.drawings
        self.page.border_title = Text(str(say("register")))
        yield Horizontal(said["title"], said["clock"], id="heading")
        yield drawn["strip"]
        yield Container(
            Container(drawn["apparatus"], drawn["frame"], id="room"), self.page, id="body"
        )
        yield from (
            said[name] for name in ("incident", "alarms", "notice", "slip", "hint", "times")
        )
        yield Horizontal(Static("❯"), self.prompt, id="command")  # noqa: RUF001
        yield drawn["foot"]

    def on_mount(self) -> None:
        never_resume()
        self.prompt.focus()
        self.set_interval(FRAME, self.look)
        self.set_interval(1, self._sound_alarm)
        if self._briefing:
            text = Text("\n".join(map(printable, self._briefing.splitlines())))
            self.push_screen(Sheet(str(say("briefing")), text), lambda _: self._begin())
        else:
            self._begin()

    def _begin(self) -> None:
        self.begun = True
        self._briefed()
        if not self.desk.exercise:
            self.desk.tell(say("welcome"))

    def _sound_alarm(self) -> None:
        world = self.desk.local.world
        if self.desk.readings.alarm == "ringing" or (world and world.incidents):
            self.sound.strike()

    def on_unmount(self) -> None:
        self.sound.close()

    def look(self) -> None:
        """Bring everything up to date with the desk."""
        if not self.is_running or not self.page.is_attached:
            return
        desk, (width, height), real = self.desk, self.size, monotonic()
        self.sound.listen()
        if desk.bells.strike(real):
            self.sound.strike()
        if desk.inbox:
            desk.tell(desk.inbox.popleft())
        view, trains = self._view(real), list(desk.lookout.trains(desk.readings, desk.now))
        drawings = scene(view, trains, width, height)
        drawings["foot"] = partial(draw_foot, function_keys(desk, self.sound.muted), width)
        for name, drawing in drawings.items():
            self.drawings[name].show(drawing)
        self.page.write(desk.line, desk.post.id, desk.entries)
        typed = self.prompt.value
        following = text_rows.choices(completions(desk.grammar, typed) if typed else [], typed)
        for name, text in (
            ("title", text_rows.title(desk)),
            ("clock", text_rows.clock(desk)),
            ("incident", text_rows.incident(desk)),
            ("slip", text_rows.slip(desk)),
            ("alarms", text_rows.alarms(desk)),
            ("notice", following or text_rows.notice(desk)),
            ("hint", text_rows.next_step(desk, width - 2)),
            ("times", text_rows.timetable(desk)),
        ):
            self.sentences[name].show(text, max(1, width - 2))

    def _view(self, real: float) -> View:
        desk, duty = self.desk, self.desk.shown_duty
        return View(
            desk.line,
            desk.post,
            desk.readings,
            desk.controls,
            desk.hand,
            hinted=duty.command if duty else (),
            struck=frozenset(peal.window for peal in desk.bells.ringing(real, FLASH)),
            crank=int(real * 4 / TURN) % 4 if desk.cranking else 0,
            plain=self.plain,
        )

    def obey(self, text: str, confirmed: bool = False) -> None:
        desk = self.desk
        match desk.read(text):
            case "help":
                self.push_screen(Sheet(str(say("key-help")), help_page(desk)))
            case "quit":
                self.exit()
            case "hints":
                desk.hints = not desk.hints
                desk.tell(say("hints-on" if desk.hints else "hints-off"))
            case "mute":
                self.sound.muted = not self.sound.muted
                desk.tell(say("muted" if self.sound.muted else "unmuted"))
            case str(asked):
                self._explain(asked.removeprefix("help "))
            case Command() as command:
                self._send(command, confirmed)

    def _explain(self, asked: str) -> None:
        try:
            passages = rulebook.look_up(asked)
        except BadInput as trouble:
            self.desk.tell(trouble, "refusal")
        else:
            page = rulebook.as_text(passages, f"bold {BRASS}")
            self.push_screen(Sheet(str(rulebook.say("contents")), page))

    def _send(self, command: Command, confirmed: bool = False) -> None:
        """A blocking that no train calls for is put on the command line, to be confirmed."""
        if is_needless(command, self.desk.readings) and not confirmed:
            self._asked = typed_command(command)
            self.prompt.action_offer(self._asked)
            self.desk.tell(say("confirm-block"), "refusal")
        else:
            self.desk.send(command)

    def _turn(self) -> None:
        if command := self.desk.turn():
            self._send(command)

    def work(self, spot: Spot) -> None:
        desk = self.desk
        control = desk.controls.get(spot) or pointed_at(desk.post, desk.readings)[spot]
        if control.turn:
            desk.take(spot)
        if control.grave:
            self._propose(str(control.command))
        else:
            self._send(control.command)

    def _propose(self, command: str) -> None:
        self.prompt.action_offer(typed_command(command))
        self.desk.tell(say("confirm"))

    def action_function(self, name: str) -> None:
        key = function_keys(self.desk, self.sound.muted).get(name)
        if key and key.command == "speed":
            self.desk.next_speed()
        elif key:
            self.obey(key.command)

    def on_input_submitted(self, event: Prompt.Submitted) -> None:
        duty, asked, self._asked = self.desk.offered, self._asked, ""
        if event.value:
            self.obey(event.value, confirmed=event.value == asked)
        elif duty and duty.reason == "resume":  # the keeper vouches for something
            self._propose(" ".join(duty.command))
        elif duty:
            self.obey(" ".join(duty.command), confirmed=True)

    def on_input_changed(self, event: Prompt.Changed) -> None:
        if event.value and event.value.strip() != self._asked:  # something else is being typed
            self._asked = ""

    def on_prompt_single_key(self, event: Prompt.SingleKey) -> None:
        desk, held = self.desk, self.desk.controls[self.desk.hand]
        match event.key:
            case "left" | "right":
                desk.move_hand(1 if event.key == "right" else -1)
            case "tab" | "shift+tab":
                desk.next_row(1 if event.key == "tab" else -1)
            case " " if held.turn:
                self._turn()
            case " ":
                self.work(desk.hand)
            case "!" if held.attention:
                self._send(held.attention)
            case "!":  # a needless call is a fault, and the hand does not say whom it is for
                desk.tell(say("call-whom"))
            case key if key in _OTHER_KEYS:
                self.action_function(_OTHER_KEYS[key])
            case key:
                for spot in [spot for spot, c in desk.controls.items() if c.key == key]:
                    self.work(spot)

    def on_drawing_clicked(self, event: Drawing.Clicked) -> None:
        desk = self.desk
        match event.spot:
            case ("function", name):
                self.action_function(name)
            case ("button", window):
                desk.take(("bell", window))
                self._turn()
            case ("crank", _):
                if desk.controls[desk.hand].turn:
                    self._turn()
            case spot:
                self.work(spot)
