"""A timetable as railways print it: stations down the side, or else across the top."""

import re
from collections.abc import Iterator, Sequence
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

_MARK = "arr|arrival|arrives|arrivee|dep|departure|departs|depart|pass|[ad]"
_NO_CALL = re.compile(rf"[-–—|¦.…·/~>]*|({_MARK})\.?")  # it runs through, or does not come here
_BESIDE = 4  # columns in which a station's name may stand
_NO_TRAINS = ("km", *NOTES)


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
        for labels in range(_BESIDE):
            named = [row.cell(labels) for row in rows if len(row.cells) > 1]
            beside = (count(row.cells[:200]) for row in rows)
            if count(named) > 1 and max(beside) == 1:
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


def _is_time(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,2} ?[:.,h ] ?[0-9]{2}(:[0-9]{2})?( ?[ap]m)?", text.lower()))


def _tables(grid: Grid, found: Findings) -> Iterator[list[tuple[str, list[Cell]]]]:
    """Each begins with its trains' numbers. There may be one for each direction."""
    table: list[tuple[str, list[Cell]]] = []
    for band in grid.bands:
        label, rest = _at(band, grid.labels), [cell.text for cell in band[grid.labels + 1 :]]
        if runaway := next((cell.row for cell in band if cell.row.runaway), None):
            raise found.refuse(runaway, say("timetable-quote"))
        name, timed = heading(label.text), any(map(_is_time, rest))
        called = any(role in found.line.posts for role, _ in table)
        if post := _post(found.line, label.text):
            table.append((post, band))
        elif not any(rest) or name in _NO_TRAINS:
            continue
        elif timed and called and re.fullmatch(f"({_MARK})?", name):
            table.append((table[-1][0], band))  # a departure under an arrival
        elif HEADINGS.get(name) == "kind" and table:
            table.append(("kind", band))
        elif not timed and (HEADINGS.get(name) == "train" or not table or (called and not name)):
            yield table
            table = [("train", band)]
        elif not timed and not called and not name:
            table = [("train", band)]  # what stood above was a title
        else:
            unread = "timetable-other-place" if timed else "timetable-row-unread"
            found.warn(label.row, say(unread, shown(label.text)))
            table += [("other", band)] if table else []
    yield table


def read(grid: Grid, found: Findings) -> None:
    for table in _tables(grid, found):
        stations = [(role, band) for role, band in table if role in found.line.posts]
        if stations and table[0][0] != "train":
            raise found.refuse(stations[0][1][0].row, say("timetable-no-numbers"))
        kinds = next((band for role, band in table if role == "kind"), None)
        for place in range(grid.labels + 1, max((len(band) for _, band in stations), default=0)):
            number, times = _at(table[0][1], place), [(p, _at(b, place)) for p, b in stations]
            _read_train(number, times, _at(kinds, place) if kinds else None, found)


def _read_train(
    number: Cell, times: Sequence[tuple[str, Cell]], kind: Cell | None, found: Findings
) -> None:
    given = [(post, cell) for post, cell in times if not _NO_CALL.fullmatch(fold(cell.text))]
    if heading(number.text) in _NO_TRAINS or not (given or number.text):
        return
    if not given:
        found.warn(number.row, say("timetable-no-times", train=shown(number.text)))
        return
    calls = []
    for post, cell in given:
        with found.reading(cell.row):
            calls.append(Call(post, cells.time(cell.text)))
    known = kind and cells.kinds().read(heading(kind.text))
    if kind and kind.text and not known:
        found.warn(kind.row, say("timetable-kind-unread", shown(kind.text)))
    with found.reading(number.row):
        if not number.text:
            raise BadInput(say("timetable-no-numbers"))
        if len(calls) == len(given):
            train = cells.train(number.text)
            found.book(number.row, found.journey(number.row, train, calls, known or "ordinary"))
