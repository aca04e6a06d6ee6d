"""Our own layout: a row for each train, with its direction and its time of departure."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from blockline.host.state import Booking
from blockline.host.timetable import cells
from blockline.host.timetable.cells import heading, shown
from blockline.host.timetable.findings import Findings
from blockline.host.timetable.sheet import Row
from blockline.i18n import say
from protocol.clock import DAY
from protocol.errors import BadInput
from protocol.grammar import nearest
from protocol.line.model import Direction
from protocol.slots import DIRECTION

_REQUIRED = ("train", "direction", "departs")
HEADINGS = {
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
# Columns that were once the user's own. A second one of these, or a near miss, is no mistake.
_ALSO = {
    **dict.fromkeys(("date", "dates", "service-date"), "date"),
    **dict.fromkeys(("from", "origin", "de", "origine", "provenance"), "from"),
    **dict.fromkeys(("to", "destination", "a", "vers"), "to"),
}
NOTES = ("note", "notes", "remark", "remarks", "comment", "comments", "remarque", "remarques")
_VALUES: dict[str, Callable[[str], object]] = {
    "day": cells.day,
    "kind": lambda cell: cells.one_of(cells.kinds(), cell, "kind"),
}


def _named(row: Row) -> set[str]:
    return {HEADINGS[name] for name in map(heading, row.cells[:200]) if name in HEADINGS}


def score(row: Row) -> int:
    return len(_named(row))


def is_whole(header: Row) -> bool:
    return _named(header).issuperset(_REQUIRED)


def read(header: Row, rows: Sequence[Row], found: Findings) -> None:
    columns = _columns(header, rows, found)
    days = _days(rows, columns, found)
    for row in rows:
        with found.reading(row):
            if any(row.cells[len(header.cells) :]):
                raise BadInput(say("timetable-extra-cells"))
            said = {name: row.cell(n) for name, n in columns.items()}
            for column in (*_REQUIRED, "day"):
                if said.get(column) == "":
                    raise BadInput(say("timetable-blank", column=column))
            train = cells.train(said["train"])
            direction = _direction(row, train, said, found)
            kind = str(_VALUES["kind"](said["kind"])) if said.get("kind") else "ordinary"
            day = days.get(row.number) or (cells.day(said["day"]) if "day" in said else None)
            departs = ((day or 1) - 1) * DAY + cells.time(said["departs"])
            found.book(row, Booking(train, direction, float(departs), kind), day)


def _direction(row: Row, train: str, said: dict[str, str], found: Findings) -> Direction:
    posts = list(found.line.posts)
    ends = [found.line.post_names.read(heading(said.get(end, ""))) for end in ("from", "to")]
    if "direction" in said:
        odd = cells.one_of(DIRECTION, said["direction"], "direction") == "odd"
    elif ends[0] and ends[1] and ends[0] != ends[1]:
        odd = posts.index(ends[0]) < posts.index(ends[1])
    else:
        raise BadInput(say("timetable-from-to", posts=", ".join(posts[:20])))
    direction: Direction = "odd" if odd else "even"
    given = zip(("from", "to"), ends, found.ends(direction), strict=True)
    run = [(post or "") if said.get(end) else usual for end, post, usual in given]
    found.check_ends(row, train, direction, run)
    return direction


def _columns(header: Row, rows: Sequence[Row], found: Findings) -> dict[str, int]:
    columns: dict[str, int] = {}
    for n, cell in enumerate(header.cells):
        if column := HEADINGS.get(heading(cell)):
            if (first := columns.setdefault(column, n)) != n:
                both = (shown(header.cells[first]), shown(cell))
                raise found.refuse(header, say("timetable-two-columns", *both))
        elif (column := _ALSO.get(heading(cell))) and any(row.cell(n) for row in rows):
            columns.setdefault(column, n)
    dated = (cells.dates(row.cell(columns["date"])) for row in rows)
    if "date" in columns and ("day" in columns or not all(dated)):
        del columns["date"]
    lacking = [spelling for spelling, column in HEADINGS.items() if column not in columns]
    passed_over = []
    for n, cell in enumerate(header.cells[:200]):
        values = [] if n in columns.values() else [row.cell(n) for row in rows if row.cell(n)]
        guess = n not in columns.values() and nearest(cell, lacking, cutoff=0.75)
        if guess and _could_hold(HEADINGS[guess], values):
            raise found.refuse(header, say("timetable-heading", heading=shown(cell), guess=guess))
        if values and heading(cell) not in NOTES:
            passed_over.append(f"'{shown(cell)}'" if cell else str(n + 1))
    if passed_over:
        found.warn(header, say("timetable-columns-unread", ", ".join(passed_over[:10])))
    implied = {"direction"} if {"from", "to"} <= columns.keys() else set()
    if lacks := next((c for c in _REQUIRED if c not in columns.keys() | implied), None):
        raise found.refuse(header, say("timetable-lacks", column=lacks))
    return columns


def _could_hold(column: str, values: Sequence[str]) -> bool:
    """`Days` may be a slip for `day`, but not if it holds `Mon-Fri`."""
    for value in values:
        with suppress(BadInput):
            return bool(_VALUES.get(column, str)(value))
    return not values


def _days(rows: Sequence[Row], columns: dict[str, int], found: Findings) -> dict[int, int]:
    """Each row's day, if it is given as a date. The earliest date is day 1."""
    column = columns.get("day", columns.get("date"))
    written = {row.number: row.cell(column or 0) for row in rows if not row.runaway}
    if column is None or ("day" in columns and not any(map(cells.dates, written.values()))):
        return {}
    if len(set(written.values())) == 1:
        return dict.fromkeys(written, 1)
    meanings = {number: cells.dates(cell) for number, cell in written.items()}
    orders = {"dmy", "mdy"}
    for row in (row for row in rows if not row.runaway):
        meaning = meanings[row.number]
        if "ymd" not in meaning and not (orders := orders & meaning.keys()):
            raise found.refuse(row, say("timetable-date", value=shown(written[row.number])))
    for row in rows if len(orders) == 2 else ():
        if len(set(meanings.get(row.number, {}).values())) == 2:
            raise found.refuse(row, say("timetable-two-dates", value=shown(written[row.number])))
    dated = {n: meaning.get("ymd") or meaning[min(orders)] for n, meaning in meanings.items()}
    first = min(dated.values())
    days = {number: (date - first).days + 1 for number, date in dated.items()}
    if far := next((row for row in rows if days.get(row.number, 1) > cells.MOST_DAYS), None):
        raise found.refuse(
            far, say("timetable-day", value=shown(written[far.number]), most=cells.MOST_DAYS)
        )
    return days
