"""The drill language: each step parsed, and a whole file checked before it runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial

from blockline.drill import steps
from blockline.drill.steps import Action
from blockline.host.bookings import check_kind
from blockline.i18n import say
from protocol import clock
from protocol.commands.block import Bulletin, Contact
from protocol.commands.frame import BranchBulletin
from protocol.commands.host import BookTrain, ClockCommand
from protocol.entries import PostEntry
from protocol.errors import BadInput
from protocol.faults import Killed, PostFault
from protocol.grammar import Grammar, OneOf, Words, fold, forms, number
from protocol.i18n import LANGUAGES, language, printable
from protocol.line.model import Line, Post
from protocol.parsers import Addressed, changes, keeper_kinds, line_phrasings, post_parser, said
from protocol.readings import item_forms
from protocol.slots import stopping_places
from protocol.spelling import Parser, Phrasing, Spelt
from protocol.topics import HOST

_TEXTS = ("title", "brief")


@dataclass(frozen=True)
class DrillStep:
    action: Action
    words: Words  # in their plain spelling
    text: str  # as it was written
    number: int = 0  # its line in the file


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


def _reads(post: str, words: Words) -> steps.Reads:
    item, *name, value = words
    return steps.Reads(post, item, next(iter(name), None), value)


def _conditions(line: Line) -> Iterator[Phrasing[steps.Expectation | steps.Reads]]:
    yield from said([steps.TrainIs, steps.AtRest, steps.Safe], line)
    for post in line.posts.values():
        name, reads = line.names_of((post.id,)), partial(_reads, post.id)
        yield from (Phrasing(form, reads).wrapped(lambda it: it, name) for form in item_forms(post))
        yield from said([steps.SectionHolds], line, post)


def _at_post(line: Line, post: Post) -> Iterator[Phrasing[Action]]:
    name, commands = line.names_of((post.id,)), post_parser(line, post).phrasings
    give, refuse = partial(Addressed, post.id), partial(steps.MustRefuse, post.id)
    yield from (phrasing.wrapped(give, name) for phrasing in commands)
    yield from (
        fault.wrapped(give).after_verb(name) for fault in changes(PostFault.kinds(), line, post)
    )
    yield from (phrasing.wrapped(refuse, OneOf(["refused"]), name) for phrasing in commands)


def _phrasings(line: Line) -> Iterator[Phrasing[Action]]:
    to_host, conditions = partial(Addressed, HOST), list(_conditions(line))
    for post in line.posts.values():
        yield from _at_post(line, post)
    yield from (condition.wrapped(steps.Expect, OneOf(["expect"])) for condition in conditions)
    yield from (condition.wrapped(steps.Until, OneOf(["until"])) for condition in conditions)
    yield from (phrasing.wrapped(to_host) for phrasing in line_phrasings(line))
    for kind in Killed.kinds():
        for post in line.posts.values():
            yield from (phrasing.wrapped(to_host) for phrasing in changes([kind], line, post))
    yield from said([steps.HandOver, steps.HandOverAll], line)
    yield from said([steps.Wait], line)
    yield from said([steps.Reset], line)
    yield from said([steps.Search], line)


@cache
def step_grammar(line: Line, live: bool) -> Parser[Action]:
    """A drill steps the clock itself, so only a live step may set it."""
    setting = said(ClockCommand.kinds() if live else [], line)
    return Parser(
        _phrasings(line), (phrasing.wrapped(partial(Addressed, HOST)) for phrasing in setting)
    )


class _AnyTreadle(Spelt, form="treadle {signal}", signal=stopping_places):
    """Drills of the first release may say `never` of a treadle that the signal does not have."""

    signal: str


@cache
def _entry_grammar(line: Line, post: Post) -> Grammar:
    """How the entries of a register begin, so that `never` cannot pass by a slip of the pen."""
    commands = (kind for kind in keeper_kinds() if not issubclass(kind, Bulletin | BranchBulletin))
    kinds: list[type[Spelt]] = [*commands, *PostEntry.kinds(), _AnyTreadle, Contact]
    return Parser(said(kinds, line, post))


def read_step(line: Line, words: Sequence[str], number: int = 0, live: bool = False) -> DrillStep:
    grammar, text = step_grammar(line, live), printable(" ".join(words))
    searching = bool(words) and fold(words[0]) in ("saw", "never")
    head, rest = (words[:2], list(words[2:])) if searching else (words, [])
    action, plain = grammar.parse(tuple(head)), grammar.read(head)
    if isinstance(action, Addressed) and isinstance(action.command, BookTrain):
        check_kind(line, action.command.direction, action.command.kind or "ordinary")
    if isinstance(action, steps.Search):
        bounds = {}
        while action.how == "saw" and len(rest) > 2 and fold(rest[-2]) in ("after", "within"):
            bound, duration = Grammar(forms("after|within", clock.DURATION)).read(rest[-2:])
            bounds[bound], rest = clock.seconds(duration), rest[:-2]
        begins = _entry_grammar(line, line.posts[action.post]).read(rest, whole=not rest)
        action = replace(
            action, begins=begins, after=bounds.get("after", 0), within=bounds.get("within")
        )
        plain += begins
    return DrillStep(action, plain, text, number)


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
