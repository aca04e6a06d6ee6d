"""A station frame as data: its tracks, levers, signals and locking table."""

import tomllib
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import resources
from typing import Any, Literal

from pydantic import TypeAdapter

from protocol.grammar import OneOf
from protocol.i18n import OURS


@dataclass(frozen=True)
class StationTrack:
    """A row of the track plan, which is 100 wide with the higher kilometres on the right."""

    row: int
    span: tuple[int, int]
    window: bool = False  # the frame shows whether it is taken


@dataclass(frozen=True)
class Points:
    """A lever and the points it works, or points worked by hand."""

    joins: tuple[tuple[str, int], tuple[str, int]]  # when reversed: two tracks, and where
    by_hand: bool = False
    pedal: str = ""  # a vehicle on this pedal holds the lever
    derailers: tuple[str, str] | None = None  # the one on the rail when normal, and when reversed


@dataclass(frozen=True)
class Signal:
    kind: Literal["entry", "exit", "passing"]
    direction: Literal["even", "odd"]
    at: tuple[str, int]  # on the track plan
    km: float | None = None
    window: str = ""  # its field of the block
    treadle: bool = False
    through: tuple[str, ...] = ()  # a passing signal's entry route and exit route
    label: str = ""  # its name on the plate, where that differs
    disc: bool = False  # a hinged disc, and not a semaphore
    distant: str = ""
    distant_label: str = ""
    distant_km: float | None = None
    tunnel: str = ""  # its distant signal stands at the mouth of this one
    distant_kind: Literal["wire", "hipp", "light"] = "wire"


@dataclass(frozen=True)
class Route:
    handle: str
    signal: str
    track: str
    normal: tuple[str, ...] = ()
    reversed: tuple[str, ...] = ()
    facing: tuple[str, ...] = ()
    excludes: tuple[str, ...] = ()
    sourced: tuple[str, ...] = ()  # the entries that an instruction gives; the rest are ours

    @cached_property
    def needs(self) -> dict[str, bool]:
        """Whether each of its points must be reversed."""
        return dict.fromkeys(self.normal, False) | dict.fromkeys(self.reversed, True)


@dataclass(frozen=True, eq=False)
class Frame:
    year: str
    tracks: dict[str, StationTrack]
    points: dict[str, Points]
    signals: dict[str, Signal]
    routes: dict[str, Route]
    articles: dict[str, str] = field(default_factory=dict)  # this year's number for a rule of 1917
    fault_book: str = ""  # the form on which irregularities are entered

    @property
    def levers(self) -> list[str]:
        """The points that are worked from the frame."""
        return [name for name, points in self.points.items() if not points.by_hand]

    @cached_property
    def labels(self) -> dict[str, str]:
        """This year's names for the signals that it calls otherwise."""
        named = ({name: s.label, s.distant: s.distant_label} for name, s in self.signals.items())
        return {name: label for pair in named for name, label in pair.items() if label}

    def article(self, rule: str) -> str:
        """`5-crank` is one rule of art. 5 of 1917, which another year may number apart."""
        of_1917 = rule.partition("-")[0]
        number = self.articles.get(rule, self.articles.get(of_1917, of_1917))
        return OURS if number == OURS else f"{self.year}:{number}"

    def names(self, *kinds: str, block: bool | None = None) -> OneOf:
        """Signals of these kinds; with `block`, only those that have a field or have none."""
        chosen = [
            name
            for name, signal in self.signals.items()
            if signal.kind in kinds and block in (None, bool(signal.window))
        ]
        return OneOf(chosen, {f"{name[0]}d": name for name in chosen if name.endswith("p")})

    def routes_of(self, signal: str) -> list[str]:
        return [name for name, route in self.routes.items() if route.signal == signal]

    def distant(self, kind: str) -> str | None:
        """The entry signal whose distant signal is of this kind."""
        return next(
            (n for n, s in self.signals.items() if s.distant and s.distant_kind == kind), None
        )


def _table(name: str) -> dict[str, Any]:
    file = resources.files("protocol.line") / "data" / "frames" / f"{name}.toml"
    table = tomllib.loads(file.read_text("utf-8"))
    return _over(_table(table.pop("extends")), table) if "extends" in table else table


def _over(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    return base | {
        key: _over(base.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in changes.items()
    }


@cache
def load_frame(name: str) -> Frame:
    return TypeAdapter(Frame).validate_python(_table(name))
