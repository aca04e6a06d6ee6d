"""Tables as plain text, padded here so that their bytes do not depend on the terminal."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from protocol.i18n import Phrase, printable


def columns(headings: Phrase, rows: Sequence[Sequence[str]], figures: int = -1) -> Iterator[str]:
    """`headings` are parted by `|`. Column `figures` is set right, and empty ones are left out."""
    table = [str(headings).split("|"), *([printable(cell) for cell in row] for row in rows)]
    used = [n for n in range(len(table[0])) if any(row[n] for row in rows)]
    widths = {n: max(cell_len(row[n]) for row in table) for n in used}
    for row in table if rows else ():
        pads = ((n, " " * (width - cell_len(row[n]))) for n, width in widths.items())
        yield "  ".join(p + row[n] if n == figures else row[n] + p for n, p in pads).rstrip()
    if rows:
        yield ""


def inert(cell: object) -> object:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell
