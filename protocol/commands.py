"""What can be said to a post and to the host. A command is a tuple of plain words."""

import re
from collections.abc import Iterator
from functools import cache

from protocol.clock import FASTEST
from protocol.grammar import Form, Grammar, OneOf, Value, Words, forms, number
from protocol.i18n import say
from protocol.line.frame import Frame
from protocol.line.model import DIRECTIONS, FRENCH, Line, Post

DIRECTION = OneOf(DIRECTIONS, FRENCH)
KINDS: tuple[str, ...] = (
    "ordinary",
    "night",
    "banked-return",
    "banked-onward",
    "works",
    "wrong-line",
)
KINDS += ("through", "branch", "goods")  # at a station with a frame
FRAME_FAULTS: tuple[str, ...] = ("signal", "repeater", "stray", "points", "trailed", "run-down")
FRAME_FAULTS += ("filament", "lamp", "fuse", "main-fuse")
LAPSES = ("forgets-block", "forgets-acknowledge", "closes-early", "away")
OPEN_TO_POSTS = ("call", "train", "speed", "pause", "run", "pace", "acknowledge")  # at the host
TRAIN_EVENTS = ("treadle", "contact")
TRAIN = Value(say("a-train"), lambda w: w.lower() if re.fullmatch(r"\w[\w-]{0,23}", w) else None)
PERSON = Value(say("a-person"), lambda w: w if re.fullmatch(r"[^\W\d_][\w.'’-]{0,31}", w) else None)


def signals(post: Post, having: str = "name") -> OneOf:
    """The instruments of a post that have some part, such as a `treadle`."""
    return OneOf([n for n, i in post.instruments.items() if getattr(i, having)], FRENCH)


def _keeper_forms(line: Line, post: Post) -> Iterator[Form]:
    every, semaphores, through = signals(post), signals(post, "ahead"), signals(post, "through")
    neighbours, turns = line.names_of(post.neighbours), number(1, 99)
    yield from forms("open|close", every)
    yield from forms("block", every, [turns])
    yield from forms("block", through, "alone", [turns])
    yield from forms("ring", neighbours, "1|2|3", [DIRECTION])
    yield from forms("turn", neighbours, DIRECTION)
    yield from forms("flap", OneOf(post.windows))
    yield from forms("key", through, "in|out")
    yield from forms("release|reseal", signals(post, "contact"))
    yield from forms("isolate|restore|repair|dispatch|advise", semaphores)
    yield from forms("bulletin", semaphores, ["caution"])
    yield from forms("report", "seal", signals(post, "contact"))
    yield from forms("report", "fault", every)
    if post.crossover:
        yield from forms("disc", "open|close")
        yield from forms("crossover", "reverse|normal")
    if post.station:
        yield from forms("telegraph", semaphores, "ask")
        yield from forms("telegraph", signals(post, "rear"), "clear|suspend|restored")
    else:
        yield from forms("report", "stopped")
    if post.switchable:
        yield from forms("switch", "out|in")
    if post.frame:
        yield from _frame_forms(post.frame)
    yield from forms("night|day|resume|auto|manual")


def _frame_forms(frame: Frame) -> Iterator[Form]:
    points, way = OneOf(frame.points), "normal|reverse"
    levers = OneOf(frame.levers)
    yield from forms("points", points, way)
    yield from forms("route", OneOf(frame.routes), "set|restore")
    yield from forms("open|close", frame.names("entry", "exit", "passing", block=False))
    yield from forms("bulletin|warn", frame.names("entry", "exit"))
    yield from forms("inspect", frame.names("entry"))
    yield from forms("padlock", "on|off")
    yield from forms("shunt", "begin|end")
    yield from forms("repair|uncouple|couple", levers)
    yield from forms("wedge", levers, way)
    yield from forms("report", "irregularity")
    yield from forms("works", "declare", levers, PERSON, PERSON, ["power"])
    yield from forms("works", "secure", levers, way)
    yield from forms("works", "uncouple", levers, ["urgent"])
    yield from forms("works", "notice|order|hand-back|check|recouple", levers)
    if frame.distant("hipp"):
        yield from forms("wind")
    if frame.distant("light"):
        yield from forms("alarm", "off")
        yield from forms("inspect", "fuses")
        yield from forms("replace", "lamp|fuse|main-fuse")
        yield from forms("light", "day|night|off")


def post_faults(post: Post) -> Iterator[Form]:
    """The faults that lie in a post itself: its keeper's, and its frame's."""
    yield from forms(OneOf(LAPSES))
    if frame := post.frame:
        levers = OneOf(frame.levers)
        yield from forms("signal|repeater", frame.names("entry"))
        yield from forms("stray", OneOf(n for n, signal in frame.signals.items() if signal.treadle))
        yield from forms("points|trailed", levers)
        yield from forms("run-down") if frame.distant("hipp") else ()
        yield from forms("filament|lamp|fuse|main-fuse") if frame.distant("light") else ()


def _train_events(post: Post) -> Iterator[Form]:
    yield from forms("treadle", signals(post, "treadle"))
    yield from forms("contact", OneOf(post.contacts))
    if frame := post.frame:
        yield from forms(
            "treadle", OneOf(n for n, signal in frame.signals.items() if signal.treadle)
        )
        yield from forms(
            "pedal", OneOf(p.pedal for p in frame.points.values() if p.pedal), "on|off"
        )


@cache
def keeper_grammar(line: Line, post: Post) -> Grammar:
    """What a keeper can type at a post."""
    return Grammar(_keeper_forms(line, post))


@cache
def post_grammar(line: Line, post: Post) -> Grammar:
    """A keeper's commands, with the train events and an instructor's faults."""
    return Grammar(
        keeper_grammar(line, post).forms,
        _train_events(post),
        ((OneOf(("fault", "cure")), *fault) for fault in post_faults(post)),
    )


def complete(post: Post, command: Words) -> Words:
    """Name the wire of a bell that was rung without one."""
    if command[0] == "ring" and len(command) == 3:
        toward = command[2] != "2"
        wire = next(w for w in post.windows.values() if w.far == command[1] and w.entry == toward)
        return (*command, wire.direction)
    return command


CLOCK_FORMS = [
    *forms("speed", number(1, FASTEST)),
    *forms("pause|run"),
    *forms("pace", "brisk|steady"),
]


def line_forms(line: Line) -> Iterator[Form]:
    """Trains, and the faults of the line itself."""
    yield from forms("train", TRAIN, DIRECTION, [OneOf(KINDS)])
    yield from forms("call", DIRECTION, [OneOf(KINDS)])
    yield from forms("advance", "train", TRAIN)
    yield from forms("acknowledge")
    yield from forms("fault|cure", "train", TRAIN, "stalled|late")
    for post in line.posts.values():
        name, far = line.names_of((post.id,)), line.names_of(post.neighbours)
        yield from forms("cut|mend", name, far, [DIRECTION])
        yield from forms("hold|drop|pass", name, far, DIRECTION)
        yield from forms("deliver", name, far, DIRECTION, number(0, 10**9))
        yield from forms("fault", name, far, [DIRECTION], "noisy", [number(0, 10**9)])
        yield from forms("cure", name, far, [DIRECTION], "noisy")
        yield from forms("fault|cure", name, "contact", OneOf(post.contacts))
        yield from forms("fault|cure", name, "treadle", signals(post, "treadle"))
        yield from forms("fault|cure", name, "bell", OneOf(post.windows))


@cache
def host_grammar(line: Line) -> Grammar:
    return Grammar(line_forms(line), CLOCK_FORMS)
