"""The function keys along the foot of the panel, and the page that F1 opens."""

from typing import NamedTuple

from rich.table import Table
from rich.text import Text

from blockline.terminal import say
from blockline.terminal.canvas import BRASS, CAP, IVORY, Canvas, Span, length
from blockline.terminal.controller import Controller
from protocol.i18n import typed


class FunctionKey(NamedTuple):
    cap: str
    label: str  # its key in the catalogue
    command: str


def function_keys(desk: Controller, muted: bool) -> dict[str, FunctionKey]:
    """Only those whose command this desk knows: an exercise has fewer."""
    world = desk.local.world
    keeper = "manual" if desk.readings.keeper == "auto" else "auto"
    clock = "run" if world and world.paused else "pause"
    keys = {
        "f1": FunctionKey("F1", "help", "help"),
        "f2": FunctionKey("F2", "even", "call even"),
        "f3": FunctionKey("F3", "odd", "call odd"),
        "f4": FunctionKey("F4", keeper, keeper),
        "f5": FunctionKey("F5", clock, clock),
        "f6": FunctionKey("F6", "speed", "speed"),
        "f7": FunctionKey("F7", "hints", "hints"),
        "f8": FunctionKey("F8", "sound" if muted else "mute", "mute"),
        "ctrl+q": FunctionKey("^Q", "quit", "quit"),
    }
    if world and world.incidents:  # the foot is full, so it takes the place of the least needed
        keys = {"f9": FunctionKey("F9", "acknowledge", "acknowledge")} | keys
        del keys["f6"], keys["f7"]
    return {name: key for name, key in keys.items() if key.command.partition(" ")[0] in desk.verbs}


def draw_foot(keys: dict[str, FunctionKey], width: int) -> Canvas:
    def words(gap: str) -> list[Span]:
        return [
            word
            for name, key in keys.items()
            for word in (
                (key.cap, CAP, ("function", name)),
                (f"{gap}{say(f'key-{key.label}')} {gap}", IVORY, ("function", name)),
            )
        ]

    canvas = Canvas(width, 1)
    canvas.write(0, 0, *words(" " if length(*words(" ")) <= width else ""))
    return canvas


def help_page(desk: Controller) -> Table:
    topics = ["block", "words", "train", "enter", "digits", "crank", "bells", "rules"]
    topics += ["mouse", "typing", "clock"]
    topics += ["frame"] if desk.post.frame else []
    page = Table.grid(padding=(0, 2))
    page.add_column(style=f"bold {BRASS}", no_wrap=True)
    for topic in topics:
        if not (desk.exercise and topic in ("enter", "clock")):
            page.add_row(*(Text(part) for part in str(say(f"help-{topic}")).split("|")))
    page.add_row(Text(str(say("help-commands"))), Text(" ".join(typed(desk.verbs))))
    return page
