"""A timetable as railways print it: stations down the side, or else across the top."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from blockline.host.timetable import cells
from blockline.host.timetable.cells import heading, shown
from blockline.host.timetable.findings import Call, Findings
from blockline.host.timetable.sheet import Row, SheetReader
from blockline.host.timetable.trains_down import HEADINGS, NOTES
from blockline.i18n import say
from protocol.errors import BadInput
from protocol.grammar import fold
from protocol.line.model import Line

_MARK = "arr|arrival|arrives|arrivee|dep|departure|departs|depart|pass|an|ab|[ad]"
_NO_CALL = re.compile(rf"[-–—|¦.…·/~>]*|({_MARK})\.?")  # it runs through, or does not come here
_BESIDE = 60  # columns in which a station's name may stand
_NO_TRAINS = ("km", "pk", "miles", "distance", "altitude", *NOTES)
_CORNERS = ("", "station", "stations", "gare", "gares", "stop", "stops")


class Cell(NamedTuple):
    row: Row
    text: str


class Grid(NamedTuple):
    """Turned, if need be, so that the stations run down."""

    bands: list[list[Cell]]
    labels: int  # the place in each band where a station is named


def names(line: Line) -> str:
    return ", ".join(post.name for post in list(line.posts.values())[:20])


def _post(line: Line, cell: str) -> str | None:
    name = heading(cell)
    return line.post_names.read(name) or line.post_names.read(re.sub(f"-({_MARK})$", "", name))


def find(sheet: SheetReader, line: Line) -> Grid | None:
    def count(texts: Sequence[str]) -> int:
        return len({_post(line, text) for text in texts} - {None})

    for mark, rows in sheet.tops.items():
        if max((count(row.cells[:200]) for row in rows), default=0) == 1:
            for labels in range(_BESIDE):
                if count([row.cell(labels) for row in rows if len(row.cells) > 1]) > 1:
                    return Grid(_bands(sheet.rows(mark)), labels)
    if across := sheet.under(lambda row: max(0, count(row.cells[:200]) - 1)):
        header, rows = across
        if "" in header.cells[:1] or any(heading(cell) in HEADINGS for cell in header.cells):
            return _turned(_bands([header, *rows]))
    return None


def _bands(rows: Sequence[Row]) -> list[list[Cell]]:
    return [[Cell(row, text) for text in row.cells or [""]] for row in rows]


def _turned(rows: list[list[Cell]]) -> Grid:
    width = max(map(len, rows))
    bands = [[_at(row, n) for row in rows] for n in range(min(width, 1000))]
    # The trains' numbers come first, wherever their column stands.
    bands.sort(key=lambda band: HEADINGS.get(heading(band[0].text)) != "train")
    return Grid(bands, 0)


def _at(band: Sequence[Cell], place: int) -> Cell:
    return band[place] if place < len(band) else Cell(band[0].row, "")


@dataclass
class Printed:
    """One table. There may be another below it, for the other direction."""

    above: list[list[Cell]] = field(default_factory=list)  # its trains' numbers are among these
    calls: list[tuple[str, list[Cell]]] = field(default_factory=list)


def _is_time(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,2} ?[:.,h ] ?[0-9]{2}(:[0-9]{2})?( ?[ap]m)?", text.lower()))


def _parts(grid: Grid, band: Sequence[Cell]) -> tuple[Cell, list[str]]:
    """Its label, and whatever else it holds."""
    rest = [cell.text for n, cell in enumerate(band) if n != grid.labels and cell.text]
    return _at(band, grid.labels), rest


def _numbers(grid: Grid, band: Sequence[Cell]) -> int:
    """How surely this is the band of the trains' numbers."""
    label, rest = _parts(grid, band)
    if any(map(_is_time, rest)) or not any(re.search("[0-9]", text) for text in rest):
        return 0
    name = heading(label.text)
    return (
        3 if HEADINGS.get(name) == "train" else 2 if name in _CORNERS else int(name not in HEADINGS)
    )


def _tables(grid: Grid, found: Findings) -> list[Printed]:
    tables, loose = [Printed()], list[list[Cell]]()
    for band in grid.bands:
        if runaway := next((cell.row for cell in band if cell.row.runaway), None):
            raise found.refuse(runaway, say("timetable-quote"))
        (label, rest), calls = _parts(grid, band), tables[-1].calls
        name, timed = heading(label.text), any(map(_is_time, rest))
        marked = re.fullmatch(_MARK, name or heading(next(iter(rest), "")))
        if post := _post(found.line, label.text):
            if calls and any(_numbers(grid, each) > 1 for each in loose):
                tables.append(Printed())
            tables[-1].above += loose
            tables[-1].calls.append((post, band))
            loose = []
        elif calls and not loose and (marked or (timed and not name)):
            calls.append((calls[-1][0], band))  # a departure under an arrival
        elif timed and name not in _NO_TRAINS:
            found.warn(label.row, say("timetable-other-place", shown(label.text)))
            loose.append([Cell(label.row, "")])  # so that its departure is not taken for a post's
        elif name not in _NO_TRAINS and (name or any(map(heading, rest))):  # not a mere rule
            loose.append(band)
    tables[-1].above += loose
    return tables


def read(grid: Grid, found: Findings) -> None:
    tables = _tables(grid, found)
    for table in tables:
        numbers = max(table.above, key=lambda band: _numbers(grid, band), default=[])
        if not (numbers and _numbers(grid, numbers)):
            raise found.refuse(table.calls[0][1][0].row, say("timetable-no-numbers"))
        kinds = None
        for band in (band for band in table.above if band is not numbers):
            label, rest = _parts(grid, band)
            title = len(tables) == 1 and len(rest) + bool(label.text) == 1
            if HEADINGS.get(heading(label.text)) == "kind":
                kinds = band
            elif (label.text or rest) and not (
                title and band[0].row.number < numbers[0].row.number
            ):
                found.warn(label.row, say("timetable-row-unread", shown(label.text or rest[0])))
        for place in range(max(len(band) for _, band in table.calls)):
            times = [(post, _at(band, place)) for post, band in table.calls]
            number, kind = _at(numbers, place), _at(kinds, place) if kinds else None
            aside = place < grid.labels and not (
                number.text or any(_is_time(c.text) for _, c in times)
            )
            if place != grid.labels and not aside:
                _read_train(number, times, kind, found)


def _read_train(
    number: Cell, times: Sequence[tuple[str, Cell]], kind: Cell | None, found: Findings
) -> None:
    given = [(post, cell) for post, cell in times if not _NO_CALL.fullmatch(fold(cell.text))]
    numbered = re.search("[0-9]", number.text)
    if heading(number.text) in _NO_TRAINS or not (given or numbered):
        return
    if not given:
        found.warn(number.row, say("timetable-no-times", train=shown(number.text)))
        return
    calls = []
    for post, cell in given if numbered else ():
        with found.reading(cell.row):
            calls.append(Call(post, cells.time(cell.text)))
    known = kind and cells.kinds().read(heading(kind.text))
    if kind and kind.text and not known:
        found.warn(kind.row, say("timetable-kind-unread", shown(kind.text)))
    with found.reading(number.row):
        if not numbered:  # `Arrival` or `Platform` heads no train
            raise BadInput(say("timetable-no-numbers"))
        if len(calls) == len(given):
            train = cells.train(number.text)
            found.book(number.row, found.journey(number.row, train, calls, known or "ordinary"))
