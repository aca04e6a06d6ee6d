"""Line files: the TOML that describes a line, checked and turned into a `Line`."""

import hashlib
import re
import tomllib
from importlib import resources
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from protocol.errors import BadInput
from protocol.frame import load_frame
from protocol.grammar import fold, nearest
from protocol.line import DIRECTIONS, Direction, Line, Post, along
from protocol.survey import Site, survey
from protocol.text import read_text
from protocol.words import say

Speed = Annotated[float, Field(ge=1, le=400)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class SignalTable(_Table):
    signal: float | None = None  # metres beyond the post; negative is before it
    contact: Annotated[float, Field(gt=0)] | None = None  # metres beyond the signal
    treadle: bool = True
    speed: Speed | None = None


class PostTable(_Table):
    name: str
    km: float
    aliases: list[str] = []
    crossover: bool = False
    switchable: bool = False
    frame: Literal["puidoux-1917", "puidoux-1938"] | None = None
    odd: SignalTable = SignalTable()
    even: SignalTable = SignalTable()

    @property
    def id(self) -> str:
        return plain_name(self.name)


class SpeedTable(_Table):
    odd: Speed = 40
    even: Speed = 40


class LineTable(_Table):
    format: Literal[1] = 1
    name: str
    title: str = ""
    speed: SpeedTable = SpeedTable()
    post: Annotated[list[PostTable], Field(min_length=2, max_length=200)]


def plain_name(name: str) -> str:
    """A name as it stands in topics and file names."""
    return re.sub(r"[\s!-,./:-@\[-^`{-~’]+", "-", fold(name)).strip("-")


def built_in() -> list[str]:
    files = (resources.files("protocol") / "lines").iterdir()
    return sorted(file.name[:-5] for file in files if file.name.endswith(".toml"))


def load_line(name: str) -> Line:
    """A built-in line by its year, or the line in a file."""
    if name in built_in():
        text = (resources.files("protocol") / "lines" / f"{name}.toml").read_text("utf-8")
    elif name.lower().endswith(".toml") or Path(name).is_file():
        text = read_text(Path(name))
    else:
        guess = nearest(name, built_in(), cutoff=0)
        raise BadInput(say("no-such-line", name=name, guess=guess))
    try:
        return _build(LineTable.model_validate(tomllib.loads(text)))
    except (tomllib.TOMLDecodeError, ValidationError) as error:
        raise BadInput(say("bad-line-file", file=name, cause=error)) from None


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


def _sites(table: LineTable, direction: Direction) -> list[Site]:
    posts = table.post if direction == "odd" else table.post[::-1]
    sites = []
    for post in posts:
        signal: SignalTable = getattr(post, direction)
        site = Site(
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


def _frame_sites(frame: str, site: Site, direction: Direction) -> list[Site]:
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
