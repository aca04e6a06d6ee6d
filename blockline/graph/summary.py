"""The printed summary: how late each train was, and where the time went."""

from collections.abc import Iterator, Sequence

from blockline.graph.journeys import Journey, Location, lost_by_place
from blockline.i18n import say
from blockline.views.columns import columns
from protocol.clock import day_of, show_time
from protocol.i18n import term
from protocol.line.model import Line

NOTICED = 30.0  # seconds; less is only the time that keepers take over their levers
MOST_TRAINS, MOST_PLACES = 50, 10


def duration(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes} min {second:02} s"


def moment(time: float, seconds: bool = True) -> str:
    day, shown = day_of(time), show_time(time, seconds)
    return shown if day == 1 else str(say("graph-day", day=day, time=shown))


def summary(line: Line, every: Sequence[Journey]) -> Iterator[str]:
    trains = [journey for journey in every if journey.kind != "engine"]
    late = sorted((j for j in trains if j.delay >= NOTICED), key=lambda j: -j.delay)
    listed = trains if len(trains) <= MOST_TRAINS else late[:MOST_TRAINS]
    if listed:
        if listed is not trains:
            yield str(say("delays-worst", count=len(listed)))
        yield from columns(say("delays-trains"), [_row(line, journey) for journey in listed], 5)
    if places := lost_by_place(trains, NOTICED)[:MOST_PLACES]:
        rows = [(_where(line, place), duration(lost), str(n)) for place, lost, n in places]
        yield from columns(say("delays-places"), rows, 1)
    yield str(
        say(
            "delays-total",
            trains=len(trains),
            arrived=sum(journey.arrived is not None for journey in trains),
            late=len(late),
            lost=duration(sum(journey.delay for journey in late)),
        )
    )


def _row(line: Line, journey: Journey) -> tuple[str, ...]:
    late = journey.delay >= NOTICED
    return (
        journey.train,
        term(journey.direction),
        "" if journey.kind == "ordinary" else term(journey.kind),
        moment(journey.booked),
        "–" if journey.arrived is None else moment(journey.arrived),
        duration(journey.delay) if late else "",
        _where(line, max(journey.lost, key=journey.lost.__getitem__)) if late else "",
    )


def _where(line: Line, place: Location) -> str:
    names = [line.posts[post].name for post in place]
    return str(say("delays-at" if len(names) == 1 else "delays-between", *names))
