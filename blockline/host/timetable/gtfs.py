"""The `stop_times.txt` of a GTFS feed, if its stops are named as this line's posts."""

import re
from collections.abc import Sequence

from blockline.host.timetable import cells
from blockline.host.timetable.cells import heading, shown
from blockline.host.timetable.findings import Call, Findings
from blockline.host.timetable.sheet import Row
from blockline.i18n import say
from protocol.errors import BadInput

_NEEDED = ("trip-id", "stop-id", "departure-time")
_LONGEST = 24  # characters of a train's number
_LATEST = 100 * 3600  # a trip's times run on past 24:00


def score(row: Row) -> int:
    return {*map(heading, row.cells[:200])}.issuperset(_NEEDED)


def read(header: Row, rows: Sequence[Row], found: Findings) -> None:
    headings, posts = list(map(heading, header.cells)), found.line.post_names
    trip, stop, departure = map(headings.index, _NEEDED)
    arrival = headings.index("arrival-time") if "arrival-time" in headings else departure
    trips: dict[str, tuple[Row, list[Call]]] = {}
    stranger = None
    for row in rows:
        with found.reading(row):
            if any(row.cells[len(headings) :]):
                raise BadInput(say("timetable-extra-cells"))
            if not (time := row.cell(departure) or row.cell(arrival)):
                continue
            _, calls = trips.setdefault(row.cell(trip), (row, []))
            if post := posts.read(heading(row.cell(stop))):
                calls.append(Call(post, cells.time(time, _LATEST)))
            else:
                stranger = stranger or row
                found.warn(row, say("timetable-other-place", shown(row.cell(stop))))
    # A trip that only touches the line at one post is another line's.
    ours = {n for n, (_, at) in trips.items() if not stranger or len({c.post for c in at}) > 1}
    if stranger and not ours:
        named = {"stop": shown(stranger.cell(stop)), "posts": ", ".join(posts.names[:20])}
        raise found.refuse(stranger, say("timetable-gtfs", **named))
    for name, (row, calls) in trips.items():
        if name not in ours:
            found.warn(row, say("timetable-other-trip", train=shown(name)))
            continue
        with found.reading(row):
            if len(short := re.sub(r"[.:/](?!0$)", "-", name)) > _LONGEST:
                short = f"row-{row.number}"
                found.warn(row, say("timetable-long-trip", shown(name), train=short))
            train = cells.train(short)
            found.book(row, found.journey(row, train, calls), day=1)
