"""The drill language: each step as plain words, and a whole file checked before it runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product

from blockline.host.rules import check_kind
from blockline.i18n import say
from protocol.clock import DURATION
from protocol.commands import (
    CLOCK_FORMS,
    DIRECTION,
    FRAME_FAULTS,
    TRAIN,
    keeper_grammar,
    line_forms,
    post_faults,
    post_grammar,
    signals,
)
from protocol.errors import BadInput
from protocol.grammar import Form, Grammar, OneOf, Words, fold, forms, number
from protocol.i18n import LANGUAGES, language, printable
from protocol.line.model import Line, Post
from protocol.readings import item_forms
from protocol.topics import BROKER

_TEXTS = ("title", "brief")


@dataclass(frozen=True)
class DrillStep:
    words: Words
    text: str  # as it was written
    number: int = 0  # its line in the file
    after: int = 0  # the bounds of `saw`, in seconds since the entry seen before
    within: int | None = None


@dataclass
class Drill:
    name: str
    file: str
    line: Line
    source: str  # what `--line` would be given
    steps: list[DrillStep] = field(default_factory=list)
    texts: dict[tuple[str, str], str] = field(default_factory=dict)
    level: int = 0
    guided: bool = False  # a trainee gets hints
    roles: list[str] = field(default_factory=list)  # the posts worth playing with `--as`

    def text(self, kind: str) -> str:
        wanted = ((kind, lang) for lang in (language(), "", *LANGUAGES))
        return next((self.texts[key] for key in wanted if key in self.texts), "")


def _conditions(line: Line) -> Iterator[Form]:
    yield from forms("train", TRAIN, "waiting|running|standing|arrived")
    yield from forms("rest|safe")
    for post in line.posts.values():
        name = line.names_of((post.id,))
        yield from ((name, *form) for form in item_forms(post))
        yield from forms("section", name, line.names_of(post.neighbours), DIRECTION, number(0, 9))


def _step_forms(line: Line) -> Iterator[Form]:
    for post in line.posts.values():
        name = line.names_of((post.id,))
        commands = [(name, *form) for form in post_grammar(line, post).forms]
        yield from commands
        yield from ((OneOf(("fault", "cure")), name, *fault) for fault in post_faults(post))
        yield from ((*head, *form) for head, form in product(forms("refused"), commands))
    yield from ((*head, *form) for head, form in product(forms("expect|until"), _conditions(line)))
    yield from line_forms(line)
    yield from forms("kill|start", line.post_names)
    yield from forms("kill|start", BROKER)
    yield from forms("auto|manual", line.post_names)
    yield from forms("auto|manual", "all")
    yield from forms("wait", DURATION)
    yield from forms("reset")
    yield from forms("saw|never", line.post_names)


@cache
def step_grammar(line: Line, live: bool) -> Grammar:
    """A drill steps the clock itself, so only a live step may set it."""
    return Grammar(_step_forms(line), CLOCK_FORMS if live else ())


@cache
def _entry_grammar(line: Line, post: Post) -> Grammar:
    """How the entries of a register begin, so that `never` cannot pass by a slip of the pen."""
    windows = OneOf(post.windows)
    every = post.frame.names("entry", "exit") if post.frame else signals(post)
    return Grammar(
        (form for form in keeper_grammar(line, post).forms if form[0].read("bulletin") is None),
        forms("bulletin", every, "normal|caution", TRAIN, number(1, 10**6)),
        forms("dispatch", every, TRAIN),
        forms("report", "stopped", TRAIN),
        forms("irregularity", OneOf((*FRAME_FAULTS, "light"))),
        forms("shear-pin", OneOf(post.frame.points if post.frame else ())),
        forms("inspect", "fuses", "sound|fuse|main-fuse"),
        forms("warn", every, "5|30"),
        forms("treadle|dislocated", every),
        forms("contact", OneOf(post.contacts)),
        forms("window", windows, "white|red"),
        forms("bell", windows, "1|2|3|unclear"),
        forms("wire", windows, "live|dead"),
        forms("train", TRAIN, "approaching|standing|passed|cleared|home", every),
        forms("telegram", every, "ask|clear|suspend|restored"),
        forms("started|out-of-step|rejected|reset"),
    )


def read_step(line: Line, words: Sequence[str], number: int = 0, live: bool = False) -> DrillStep:
    grammar, text = step_grammar(line, live), printable(" ".join(words))
    if not words or fold(words[0]) not in ("saw", "never"):
        plain = grammar.read(words)
        if plain[0] == "train" and len(plain) == 4:
            check_kind(line, plain[2], plain[3])
        return DrillStep(plain, text, number)
    head, rest, bounds = grammar.read(words[:2]), list(words[2:]), {}
    while head[0] == "saw" and len(rest) > 2 and fold(rest[-2]) in ("after", "within"):
        bound, duration = Grammar(forms("after|within", DURATION)).read(rest[-2:])
        bounds[bound], rest = int(duration[:-1]), rest[:-2]
    entry = _entry_grammar(line, line.posts[head[1]]).read(rest, whole=not rest)
    return DrillStep((*head, *entry), text, number, bounds.get("after", 0), bounds.get("within"))


def read_header(drill: Drill, written: str) -> bool:
    """Take in a line that describes the drill instead of acting. False if it is a step."""
    words = written.partition("#")[0].split()
    keyword = fold(words[0])
    if keyword in _TEXTS:
        lang = fold(words[1]) if len(words) > 1 and fold(words[1]) in LANGUAGES else ""
        text = printable(" ".join(words[2 if lang else 1 :]))
        drill.texts[keyword, lang] = f"{drill.texts.get((keyword, lang), '')} {text}".strip()
    elif keyword == "level":
        drill.level = int(Grammar(forms("level", number(1, 99))).read(words)[1])
    elif keyword == "role":
        drill.roles.append(Grammar(forms("role", drill.line.post_names)).read(words)[1])
    elif keyword == "guided":
        drill.guided = True
    elif keyword == "line":
        raise BadInput(say("line-not-first"))
    return keyword in (*_TEXTS, "level", "role", "guided")
