"""The rows and cells of a CSV file, whatever its separator."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from blockline.i18n import say
from protocol.errors import BadInput
from protocol.text_files import read_text

MOST_ROWS = 100_000
_TITLE_ROWS = 50  # how far down the header is looked for
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx and .ods are zip files; .xls


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]
    runaway: bool = False  # its open quote has swallowed the rows below

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class SheetReader:
    def __init__(self, path: Path) -> None:
        with suppress(OSError):  # `read_text` tells of that
            if path.is_file():  # a pipe can be read only once
                with path.open("rb") as file:
                    if file.read(4) in _WORKBOOKS:
                        raise BadInput(say("timetable-workbook", file=path))
        self._path, self._text = path, read_text(path)
        self.tops = {mark: list(islice(self._rows(mark), _TITLE_ROWS)) for mark in ",;\t|"}

    def under(self, score: Callable[[Row], int]) -> tuple[Row, list[Row]] | None:
        """The row that scores highest as a header, under whichever separator, and those below."""
        tops = [(row, mark) for mark, rows in self.tops.items() for row in rows]
        header, mark = max(tops, key=lambda top: score(top[0]), default=(Row(0, []), ","))
        if not score(header):
            return None
        below = (row for row in self.rows(mark) if row.number > header.number)
        return header, [row for row in below if row.cells != header.cells]

    def rows(self, separator: str) -> list[Row]:
        if len(rows := list(islice(self._rows(separator), MOST_ROWS + 2))) > MOST_ROWS + 1:
            raise BadInput(say("timetable-too-long", file=self._path, most=MOST_ROWS))
        return rows

    def _rows(self, mark: str) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(self._text), delimiter=mark, skipinitialspace=True)
        swallowed = re.compile(f"\n[^\n{mark}]*[{mark}][^\n{mark}]*[{mark}]")
        number = 0
        try:
            for number, written in enumerate(reader, start=1):
                cells = [_tidy(cell) for cell in written]
                if any("\n" in cell and swallowed.search(cell) for cell in written):
                    yield Row(number, [], runaway=True)
                elif any(cells) and not _comment(cells):
                    yield Row(number, cells)
        except csv.Error:
            yield Row(number + 1, [], runaway=True)


def _comment(cells: list[str]) -> bool:
    """A spreadsheet's #REF! in a train's row is no comment."""
    return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))


def _tidy(cell: str) -> str:
    """Without padding, nor the marks by which spreadsheets keep a number as text."""
    cell = " ".join(unicodedata.normalize("NFKC", cell).replace("\N{ZERO WIDTH SPACE}", "").split())
    return cell.removeprefix("=").strip("'\"") if cell[:1] in "='\"" else cell
