"""Timetables: CSV as people, spreadsheets and railways write it.

What is ambiguous is never guessed, and what is passed over is told of.
"""

from collections.abc import Callable
from pathlib import Path

from blockline.host.state import Booking
from blockline.host.timetable import gtfs, stations, trains_down
from blockline.host.timetable.findings import Findings
from blockline.host.timetable.sheet import MOST_ROWS, SheetReader
from blockline.i18n import say
from protocol.errors import BadInput
from protocol.line.model import Line

__all__ = ["MOST_ROWS", "read_timetable"]


def read_timetable(
    path: Path, line: Line, warn: Callable[[str], object] = lambda _: None
) -> list[Booking]:
    """The trains in order of departure. Raises `BadInput`, with a line for each faulty row."""
    sheet, found = SheetReader(path), Findings(path, line)
    own = sheet.under(trains_down.score)
    if own and trains_down.is_whole(own[0]):
        trains_down.read(*own, found)
    elif feed := sheet.under(gtfs.score):
        gtfs.read(*feed, found)
    elif grid := stations.find(sheet, line):
        stations.read(grid, found)
    elif own:
        trains_down.read(*own, found)
    else:
        raise BadInput(say("timetable-no-header", file=path, posts=stations.names(line)))
    service = found.service()
    for warning in found.warnings.values():
        warn(warning)
    return service
