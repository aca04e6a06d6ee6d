"""Timetables: CSV as people and spreadsheets write it. What is ambiguous is never guessed."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import islice
from pathlib import Path

from blockline.host.bookings import check_kind
from blockline.host.state import Booking
from blockline.i18n import say
from protocol.clock import DAY
from protocol.errors import BadInput
from protocol.grammar import OneOf, fold, nearest
from protocol.i18n import LANGUAGES, printable, term
from protocol.line.model import Direction, Line, plain_name
from protocol.slots import DIRECTION, KINDS, TRAIN
from protocol.text_files import read_text

MOST_ROWS = 100_000
MOST_DAYS = 9999
_MOST_MISTAKES = 10
_TITLE_ROWS = 50  # how far down the header is looked for
_RUNAWAY = ["\n"]  # stands for a row whose open quote has swallowed the rows below
_REQUIRED = ("train", "direction", "departs")
_HEADINGS = {
    spelling: column
    for column, spellings in {
        "train": "trains number no train-number train-no numero numero-de-train no-de-train"
        " no-du-train numero-du-train n°-de-train n°-du-train n°-train n°",
        "direction": "sens",
        "departs": "departure departure-time depart heure heure-de-depart",
        "kind": "type genre nature",
        "day": "jour",
    }.items()
    for spelling in (column, *spellings.split())
}
_TIME = re.compile(
    r"([0-9]{1,2}) ?(?:h|[:.,h] ?([0-9]{2})(?:[:.]([0-9]{2})(?:[.,]0+)?)?)(?: ?([ap])\.? ?m\.?)?"
)

Row = tuple[int, list[str]]  # its number, as a spreadsheet shows it, and its cells


def read_timetable(path: Path, line: Line) -> list[Booking]:
    """The trains in order of departure. Raises `BadInput`, with a line for each faulty row."""
    header, rows = _table(path)
    columns = _columns(path, *header)
    service, mistakes = [], []
    first_rows: dict[tuple[str, int], int] = {}
    for number, cells in rows:
        try:
            if cells is _RUNAWAY:
                raise BadInput(say("timetable-quote"))
            if any(cells[len(header[1]) :]):
                raise BadInput(say("timetable-extra-cells"))
            row = {name: cells[n] if n < len(cells) else "" for name, n in columns.items()}
            booking, day = _booking(line, row)
            if (first := first_rows.setdefault((booking.train, day), number)) != number:
                raise BadInput(say("timetable-twice", train=booking.train, row=first))
            service.append(booking)
        except BadInput as cause:
            mistakes.append(str(say("timetable-row", file=path, row=number, cause=cause)))
            if len(mistakes) == _MOST_MISTAKES:
                break
    if mistakes or not service:
        raise BadInput("\n".join(mistakes) or say("timetable-empty", file=path))
    return sorted(service, key=lambda booking: booking.departs)


def _table(path: Path) -> tuple[Row, list[Row]]:
    """The header is the row that names the most columns, under whichever separator."""
    text = read_text(path)
    tops = [(row, mark) for mark in ",;\t|" for row in islice(_rows(text, mark), _TITLE_ROWS)]
    header, mark = max(tops, key=lambda top: _named(top[0]), default=((0, []), ","))
    if not _named(header):
        raise BadInput(say("timetable-no-header", file=path))
    below = (row for row in _rows(text, mark) if row[0] > header[0] and row[1] != header[1])
    if len(rows := list(islice(below, MOST_ROWS + 1))) > MOST_ROWS:
        raise BadInput(say("timetable-too-long", file=path, most=MOST_ROWS))
    return header, rows


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    swallowed = re.compile(f"\n[^\n{separator}]*[{separator}][^\n{separator}]*[{separator}]")
    number = 0
    try:
        for number, written in enumerate(reader, start=1):
            cells = [_tidy(cell) for cell in written]
            if any("\n" in cell and swallowed.search(cell) for cell in written):
                yield number, _RUNAWAY
            elif any(cells) and not _comment(cells):
                yield number, cells
    except csv.Error:
        yield number + 1, _RUNAWAY


def _comment(cells: list[str]) -> bool:
    """A spreadsheet's #REF! in a train's row is no comment."""
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))


def _tidy(cell: str) -> str:
    """Without padding, nor the marks by which spreadsheets keep a number as text."""
    cell = " ".join(unicodedata.normalize("NFKC", cell).replace("\N{ZERO WIDTH SPACE}", "").split())
    return cell.removeprefix("=").strip("'\"") if cell[:1] in "='\"" else cell


def _named(row: Row) -> int:
    return len({_HEADINGS.get(plain_name(cell[:40])) for cell in row[1][:200]} - {None})


def _columns(path: Path, number: int, cells: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    causes = []
    for n, cell in enumerate(cells):
        column = _HEADINGS.get(plain_name(cell[:40]))
        if column and columns.setdefault(column, n) != n:
            causes.append(
                say("timetable-two-columns", _shown(cells[columns[column]]), _shown(cell))
            )
    # Other columns are the user's own, unless one looks like a slip for a column that is lacking.
    lacking = [spelling for spelling, column in _HEADINGS.items() if column not in columns]
    for cell in (cell for n, cell in enumerate(cells) if n not in columns.values()):
        if guess := nearest(cell, lacking, cutoff=0.75):
            causes.append(say("timetable-heading", heading=_shown(cell), guess=guess))
    causes += [say("timetable-lacks", column=c) for c in _REQUIRED if c not in columns]
    if causes:
        raise BadInput(say("timetable-row", file=path, row=number, cause=causes[0]))
    return columns


def _shown(cell: str) -> str:
    return printable(cell[:40])


def _booking(line: Line, row: dict[str, str]) -> tuple[Booking, int]:
    for column in (*_REQUIRED, "day"):
        if row.get(column) == "":
            raise BadInput(say("timetable-blank", column=column))
    train = TRAIN.read(_whole(row["train"]).replace(" ", "-"))
    if not train or train.endswith("-engine"):
        raise BadInput(say("timetable-train", value=_shown(row["train"])))
    direction: Direction = "odd" if _one_of(DIRECTION, row, "direction") == "odd" else "even"
    kind = _one_of(_kinds(), row, "kind") if row.get("kind") else "ordinary"
    check_kind(line, direction, kind)
    day = _whole(row.get("day", "1"))
    if not (re.fullmatch("[0-9]{1,4}", day) and int(day)):
        raise BadInput(say("timetable-day", value=_shown(day), most=MOST_DAYS))
    departs = (int(day) - 1) * DAY + _time(row["departs"])
    return Booking(train, direction, float(departs), kind), int(day)


def _whole(cell: str) -> str:
    """A spreadsheet may write 11 as 11.0."""
    return re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", cell)


@cache
def _kinds() -> OneOf:
    return OneOf(KINDS, {plain_name(term(k, lang)): k for k in KINDS for lang in LANGUAGES})


def _one_of(choice: OneOf, row: dict[str, str], column: str) -> str:
    if found := choice.read(plain_name(row[column][:80])):
        return found
    options = ", ".join(choice.names)
    raise BadInput(say("timetable-choice", value=_shown(row[column]), column=column, use=options))


def _time(cell: str) -> int:
    text = fold(cell[:40])
    # As numbers, 6.5 may be 6:50 or 6:30, and 0.25 may be 0:25 or a quarter of a day.
    if re.fullmatch(r"[0-9]{1,2}[.,][0-9]|0[.,][0-9]+|[0-9]{1,3}", text):
        raise BadInput(say("timetable-ambiguous", value=_shown(cell)))
    if found := _TIME.fullmatch(re.sub("^([0-9]{2})([0-9]{2})$", r"\1:\2", text)):
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        half = found[4]
        time = (hour % 12 + 12 * (half == "p") if half else hour) * 3600 + minute * 60 + second
        if minute < 60 and second < 60 and (not half or 1 <= hour <= 12):
            if time > DAY:
                raise BadInput(say("timetable-past-midnight", value=_shown(cell)))
            return time
    raise BadInput(say("timetable-time", value=_shown(cell)))
