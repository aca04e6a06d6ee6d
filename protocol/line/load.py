"""Line files: the TOML that describes a line, checked and turned into a `Line`."""

import hashlib
import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from importlib import resources
from itertools import islice
from pathlib import Path

from pydantic import ValidationError

from protocol.errors import BadInput
from protocol.grammar import nearest
from protocol.i18n import Phrase, printable, say
from protocol.line import validate
from protocol.line.frame import load_frame
from protocol.line.limits import past_a_limit
from protocol.line.model import DIRECTIONS, Direction, Line, Post, along, plain_name
from protocol.line.schema import LineTable, Mistake, SignalTable, misfits
from protocol.line.survey import SignalSite, survey
from protocol.line.wiring import Wirer
from protocol.text_files import read_text

_MOST_MISTAKES = 10
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")  # as pasted from a web page
# What people most often type that TOML does not allow.
_SLIPS = {"quotes": "[“”„«»\u2018]", "comma": r"= *-?[0-9]+,[0-9]", "post": r"^\s*\[post\]"}

_BUILT_IN = resources.files("protocol.line") / "data" / "lines"


def built_in() -> list[str]:
    files = _BUILT_IN.iterdir()
    return sorted(file.name[:-5] for file in files if file.name.endswith(".toml"))


def load_line(name: str) -> Line:
    """A built-in line by its year, or the line in a file."""
    if name in built_in():
        text = (_BUILT_IN / f"{name}.toml").read_text("utf-8")
    elif name.lower().endswith(".toml") or Path(name).is_file():
        text = _SPACES.sub(" ", read_text(Path(name)))
    else:
        guess = nearest(name, built_in(), cutoff=0)
        raise BadInput(say("no-such-line", name=name, guess=guess))
    return _read(name, text)


@lru_cache(maxsize=8)  # each line has its own grammars, which are slow to make
def _read(name: str, text: str) -> Line:
    def refuse(mistakes: Iterable[Mistake]) -> None:
        found = islice(mistakes, _MOST_MISTAKES)
        if told := [say("line-mistake", file=name, key=key, cause=cause) for key, cause in found]:
            raise BadInput("\n".join(printable(str(sentence)) for sentence in told))

    if limit := past_a_limit(text):
        raise BadInput(say("line-past-limit", file=name, limit=limit))
    try:
        table = LineTable.model_validate(written := tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise BadInput(_not_toml(name, text, str(error))) from None
    except ValidationError as error:
        refuse(misfits(error, written))
        raise
    refuse(validate.in_table(table))
    table.post.sort(key=lambda post: post.km)  # a line may be written from either end
    line, wirer = _build(table), Wirer(table.hardware)
    refuse(validate.in_survey(line))
    posts = {post.id: wirer.wire(post, line.posts[post.id]) for post in table.post}
    refuse(wirer.mistakes())
    return replace(line, posts=posts)


def _not_toml(name: str, text: str, cause: str) -> Phrase:
    rows, found = text.rstrip().split("\n"), re.search(r"\(at line ([0-9]+)", cause)
    number = min(int(found[1]), len(rows)) if found else len(rows)
    row = rows[number - 1][:100]
    slip = next((slip for slip, pattern in _SLIPS.items() if re.search(pattern, row)), "other")
    cause, hint = cause.partition(" (at ")[0], say(f"line-toml-{slip}")
    return say("line-not-toml", file=name, number=number, row=row.strip(), cause=cause, hint=hint)


def _build(table: LineTable) -> Line:
    instruments = [i for d in DIRECTIONS for i in survey(d, _sites(table, d))]
    ends = (table.post[0], table.post[-1])
    posts = {
        p.id: Post(
            id=p.id,
            name=p.name,
            km=p.km,
            station=p in ends or bool(p.frame),
            crossover=p.crossover,
            instruments={i.name: i for i in instruments if i.post == p.id},
            aliases=tuple(plain_name(alias) for alias in p.aliases),
            frame=load_frame(p.frame) if p.frame else None,
            switchable=p.switchable,
        )
        for p in table.post
    }
    # Only what the block rests on: a new title or speed must not part two neighbours.
    layout = repr([(p.id, p.station, p.crossover, list(p.windows)) for p in posts.values()])
    fingerprint = hashlib.sha256(layout.encode()).hexdigest()[:8]
    return Line(plain_name(table.name), table.title or table.name, fingerprint, posts)


def _sites(table: LineTable, direction: Direction) -> list[SignalSite]:
    posts = table.post if direction == "odd" else table.post[::-1]
    sites = []
    for post in posts:
        signal: SignalTable = getattr(post, direction)
        site = SignalSite(
            post=post.id,
            km=post.km,
            arrives=post is not posts[0],
            departs=post is not posts[-1],
            speed=signal.speed or getattr(table.speed, direction),
            treadle=signal.treadle,
            signal=signal.signal,
            contact=signal.contact,
        )
        sites += _frame_sites(post.frame, site, direction) if post.frame else [site]
    return sites


def _frame_sites(frame: str, site: SignalSite, direction: Direction) -> list[SignalSite]:
    """A station with a frame has an entry signal and an exit signal each way."""
    found = [
        site._replace(
            arrives=signal.kind == "entry",
            departs=signal.kind == "exit",
            treadle=signal.treadle,
            signal=along(direction, signal.km - site.km),
            name=name,
            window=signal.window,
        )
        for name, signal in load_frame(frame).signals.items()
        if signal.window and signal.km and signal.direction == direction
    ]
    return sorted(found, key=lambda found: found.departs)
