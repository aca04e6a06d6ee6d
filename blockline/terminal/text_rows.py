"""The panel's lines of text: heading, alarms, notice, hint and register."""

from time import monotonic

from rich.table import Table
from rich.text import Text

from blockline.terminal import say
from blockline.terminal.bells import rhythm
from blockline.terminal.canvas import AMBER, BRASS, CAP, GREEN, IVORY, STEEL
from blockline.terminal.controller import Controller
from blockline.views import notices
from blockline.views.entries import hint, sentence
from protocol.clock import show_time
from protocol.i18n import cite, cited, printable, typed_command
from protocol.line.model import Line
from protocol.messages import Entry

_ON_A_TRAIN = ("hint-in-sight", "hint-announced", "hint-sent-on")
_REFUSAL = "bold #ff8a7a"


def _text(said: object, style: str = "") -> Text:
    return Text(printable(str(said)), style)


def title(desk: Controller) -> Text:
    keeper = say(f"keeper-{desk.readings.keeper}")
    working = sorted(set(desk.readings.working.values()) - {"block"})
    working += ["out"] if desk.readings.switch == "out" else []
    return Text("  ").join(
        [
            _text(desk.post.name.upper(), f"bold {BRASS}"),
            _text(keeper, f"bold {GREEN}" if desk.readings.keeper == "auto" else ""),
            *(_text(say(f"working-{how}"), f"bold {AMBER}") for how in working),
            _text(f"km {desk.post.km:g} · {desk.line.name}", STEEL),
        ]
    )


def clock(desk: Controller) -> Text:
    world, pace = desk.local.world, Text()
    if world and world.paused:
        pace = _text(say("paused"), f"bold reverse {AMBER}")
    elif world:
        pace = _text(say("brisk" if world.brisk else "steady", f"{world.speed:g}"), STEEL)
    return Text.assemble(" ", pace, "  ", (show_time(desk.now), f"bold {IVORY}"))


def alarms(desk: Controller) -> Text:
    """Only the first cause is told: without a broker, every wire is dead too."""
    link, readings = desk.local.link, desk.readings
    if not link.up:
        return _text(say("broker-lost" if link.ever_up else "broker-awaited"))
    said: list[object] = [
        sentence(desk.line, desk.post.id, warning) for warning in readings.warnings
    ]
    dead = (w.far for name, w in desk.post.windows.items() if readings.wire[name] == "dead")
    if silent := [desk.line.posts[far].name for far in dict.fromkeys(dead)]:
        said.append(say("wire-dead", ", ".join(silent)))
    if not desk.local.world:
        said.append(say("host-lost"))
    return _text(" ".join(map(str, said)))


def incident(desk: Controller) -> Text:
    """The first that nobody has acknowledged, with the acts that led to it."""
    found = desk.local.world.incidents if desk.local.world else ()
    if not found:
        return Text()
    what, *acts = notices.story(desk.line, found[0])
    heading = say(
        "incident-heading", more=say("incident-more", len(found) - 1) if found[1:] else ""
    )
    return Text("\n").join([_text(heading, "bold reverse"), _text(what, "bold"), *map(_text, acts)])


def slip(desk: Controller) -> Text:
    told = desk.hints and desk.readings.keeper == "manual"
    return _text(notices.slipped(desk.readings) if told else "", _REFUSAL)


def notice(desk: Controller) -> Text:
    """A refusal, or else a bell as it rings at either end, or else the last thing told."""
    real, told = monotonic(), desk.notice
    told = told if told and real < told.until else None
    if told and told.tone == "refusal":
        return _text(f"✕ {told.text}", _REFUSAL)
    if rung := desk.ringing:
        said = say("you-ring", desk.line.posts[rung.far].name, rhythm(rung.rhythm.times))
        return _text(said, f"bold {BRASS}")
    for peal in desk.bells.ringing(real)[-1:]:
        said = say("rings", _far(desk, peal.window), rhythm(peal.strokes[: peal.sounded]))
        code = desk.code_of(peal)
        return _text(f"{said}  {say(f'code-{code}') if code else ''}", f"bold {AMBER}")
    if told or desk.exercise or not desk.local.world:  # a trainee is not told of a stalled train
        return _text(told.text if told else "", IVORY)
    held = desk.local.world.held
    here_first = sorted(held, key=lambda hold: hold.where != desk.post.id)
    turn = int(real / 4) % len(held) if held else 0  # one line, so they take turns
    return _text(notices.holding(desk.line, here_first[turn]) if held else "", STEEL)


def _far(desk: Controller, window: str) -> str:
    return desk.line.posts[desk.post.windows[window].far].name


def next_step(desk: Controller, width: int) -> Text:
    duty = desk.shown_duty
    if not (desk.hints or duty):
        return Text()
    if desk.readings.keeper == "auto" and not duty:
        return _text(say("hint-auto"), STEEL)
    if desk.busy:
        return _text(say("hint-cranking"), STEEL)
    awaited = notices.waiting(desk.line, desk.post, desk.readings, desk.local.world)
    if awaited and not duty and _waiting(desk) != "hint-paused":
        return _text(awaited, STEEL)
    if not duty:
        world, waiting = desk.local.world, _waiting(desk)
        slow = world and world.rate == 1 and not (world.brisk or world.real_trains or desk.exercise)
        hurry = f" {say('hint-hurry')}" if slow and waiting in _ON_A_TRAIN else ""
        return _text(f"{say(waiting)}{hurry}", STEEL)
    why = _text(f"→ {hint(desk.line, desk.post, duty)}", f"bold {AMBER}")
    why.append(cited(duty.article), f"not bold {STEEL}")
    command = typed_command(" ".join(duty.command))
    keys = [] if desk.exercise else [str(say("enter-key"))]
    keys += [c.key for c in desk.controls.values() if c.key and c.command.words == duty.command]
    how = Text(" ").join([*(Text(k, CAP) for k in keys), _text(command, IVORY)])
    return Text("\n" if len(why) <= width < len(why) + len(how) + 2 else "  ").join([why, how])


def _waiting(desk: Controller) -> str:
    world = desk.local.world
    if world and world.paused:
        return "hint-paused"
    if desk.readings.switch == "out":
        return "hint-switched-out"
    places = [train.place for train in desk.lookout.trains(desk.readings, desk.now)]
    if any(abs(place) <= 1 for place in places):
        return "hint-in-sight"
    if places:
        return "hint-announced" if min(places) < 0 else "hint-sent-on"
    if desk.bells.ringing(monotonic()) or "down" in desk.readings.flap.values():
        return "hint-bell"
    return "hint-nothing" if desk.exercise or (world and world.real_trains) else "hint-no-train"


def timetable(desk: Controller) -> Text:
    """A trainee's running times. They look the same whether or not a train is overdue."""
    return _text(
        notices.timetable(desk.line, desk.post, desk.readings) if desk.exercise else "", STEEL
    )


def register_line(line: Line, post: str, entry: Entry) -> Table:
    row = Table.grid(expand=True, padding=(0, 1))
    row.add_column(style=STEEL, no_wrap=True)
    row.add_column(style={"keeper": IVORY, "auto": GREEN, "line": STEEL}[entry.by], ratio=1)
    row.add_column(style=STEEL, no_wrap=True)
    row.add_row(
        show_time(entry.time), _text(sentence(line, post, entry.words)), _text(cite(entry.article))
    )
    return row


def choices(words: list[str], typed: str) -> Text:
    """What may be typed next, unless it has been."""
    return _text("" if words == typed.split()[-1:] else "  ".join(words), STEEL)
