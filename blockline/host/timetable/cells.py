"""What one cell says: a train, a time, a day or a date."""

import re
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import cache

from blockline.i18n import say
from protocol.clock import DAY
from protocol.errors import BadInput
from protocol.grammar import OneOf, fold
from protocol.i18n import LANGUAGES, printable, term
from protocol.line.model import plain_name
from protocol.slots import KINDS, TRAIN

MOST_DAYS = 9999
_TIME = re.compile(
    r"([0-9]{1,2})(?: ?h| ?[:.,h ] ?([0-9]{2})(?:[:.]([0-9]{2})(?:[.,]0+)?)?)(?: ?([ap])\.? ?m\.?)?"
)
_MONTHS = "ja fe mar a[pv] ma[yi] jun|juin jul|juil a[uo] se oc no de".split()  # noqa: SIM905


def shown(cell: str) -> str:
    return printable(cell[:40])


def heading(cell: str) -> str:
    return plain_name(cell[:60].replace("_", " "))


def _whole(cell: str) -> str:
    """A spreadsheet may write 11 as 11.0, or 1.1E+01."""
    if re.fullmatch(r"[1-9](\.[0-9]{1,5})?E\+0[0-5]", cell) and not Decimal(cell) % 1:
        return str(int(Decimal(cell)))
    return re.sub(r"^([0-9]+)[.,]0{1,2}$", r"\1", cell)


def train(cell: str) -> str:
    number = TRAIN.read(_whole(cell).replace(" ", "-"))
    if not number or number.endswith("-engine"):
        raise BadInput(say("timetable-train", value=shown(cell)))
    return number


@cache
def kinds() -> OneOf:
    return OneOf(KINDS, {plain_name(term(k, lang)): k for k in KINDS for lang in LANGUAGES})


def one_of(choice: OneOf, cell: str, column: str) -> str:
    if found := choice.read(plain_name(cell[:80])):
        return found
    options = ", ".join(choice.names)
    raise BadInput(say("timetable-choice", value=shown(cell), column=column, use=options))


def day(cell: str) -> int:
    if not (re.fullmatch("[0-9]{1,4}", number := _whole(cell)) and int(number)):
        raise BadInput(say("timetable-day", value=shown(cell), most=MOST_DAYS))
    return int(number)


def time(cell: str, latest: int = DAY) -> int:
    text = fold(cell[:40])
    # As numbers, 6.5 may be 6:50 or 6:30, and 0.25 may be 0:25 or a quarter of a day.
    if re.fullmatch(r"[0-9]{1,2}[.,][0-9]|0[.,][0-9]+|[0-9]{1,3}", text):
        raise BadInput(say("timetable-ambiguous", value=shown(cell)))
    if found := _TIME.fullmatch(re.sub("^([0-9]{2})([0-9]{2})$", r"\1:\2", text)):
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        half = found[4]
        time = (hour % 12 + 12 * (half == "p") if half else hour) * 3600 + minute * 60 + second
        if minute < 60 and second < 60 and (not half or 1 <= hour <= 12):
            if time > latest:
                raise BadInput(say("timetable-past-midnight", value=shown(cell)))
            return time
    raise BadInput(say("timetable-time", value=shown(cell)))


def dates(cell: str) -> dict[str, date]:
    """What it can mean, by the order of its parts: `ymd`, `dmy` or `mdy`."""
    text = re.sub(r"[ t]0?0:00(:00)?$", "", fold(cell[:60]))
    if re.fullmatch("[2-7][0-9]{4}", text):  # a spreadsheet's own count of days
        return {"ymd": date(1899, 12, 30) + timedelta(int(text))}
    numbers = re.findall("[0-9]+", text)
    words = re.findall("[a-z]{3,}", text)
    months = [n for word in words for n, m in enumerate(_MONTHS, 1) if re.match(m, word)]
    ways: dict[str, list[str]] = {}
    # `1-15 May` and `1 May to 30 Sep` have two numbers too, and neither is a year.
    in_words = re.search("[0-9]{4}|^[0-9]+[- ][a-z]+[- ][0-9]{2}$", text)
    if months and len(numbers) == 2 and in_words:  # the last such word: `mardi` may come first
        day, year = numbers if len(numbers[0]) < 4 else numbers[::-1]
        ways["ymd"] = [year, str(months[-1]), day]
    elif len(numbers) == 1 and len(digits := numbers[0]) == 8:
        ways["ymd"] = [digits[:4], digits[4:6], digits[6:]]
    elif len(numbers) == 3 and len(numbers[0]) == 4:
        ways["ymd"] = numbers
    elif len(numbers) == 3:
        ways = {"dmy": numbers[::-1], "mdy": [numbers[2], *numbers[:2]]}
    found = {}
    for order, (year, month, day) in ways.items():
        with suppress(ValueError, OverflowError):
            found[order] = date(int(year) + 2000 * (len(year) <= 2), int(month), int(day))
    return found
