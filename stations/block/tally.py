"""The tally: each keeper's book of the trains that have gone by, compared with the neighbours'.

A window can be made to lie, by a seal or a bulletin. So a keeper also writes down each train that
is sent on, and strikes it out only when the post ahead lists it as come. Nobody can command that
away: it follows from the trains seen, whoever is on duty. A late or lost tally leaves a train
written down for longer, and so can only delay the next one.

The tally is ours, not the instruction's. It locks nothing: it holds back only the automatic keeper
and the hints. A post that has never sent one is trusted by its window alone.
"""

from functools import cache
from typing import get_args

from protocol.line.model import Post
from protocol.messages import TALLIED, Condition, Tally
from protocol.readings import Seen
from stations.handles import Side, Step
from stations.state import Sent, State

BANKERS = ("engine-return", "engine-onward")  # at the post where they leave their train
ENGINES = (*BANKERS, "engine")
_RANK = {condition: n for n, condition in enumerate(get_args(Condition))}


def crossed_over(s: Side, train: Seen) -> bool:
    """A banking engine that turns back leaves its track without passing the signal."""
    return train.kind == "engine-return" and s.instrument.direction == "odd"


def note_sent(s: Side, train: Seen, banked: bool = False) -> None:
    """A train has passed the signal. A works train comes back, so only its station counts it."""
    watch, sent = s.watch, Sent(train.serial, train.train, train.kind, banked)
    known = any((t.serial, t.kind) == (sent.serial, sent.kind) for t in watch.sent)
    if not s.ahead or (s.rear and train.kind == "works") or known:
        return
    watch.sent = (*watch.sent, sent)[-TALLIED:]
    if not s.rear:
        watch.abroad = (*watch.abroad, sent)[-TALLIED:]


def note_come(s: Side, train: Seen) -> None:
    if s.rear and train.kind != "works":
        s.watch.came = (*s.watch.came, train.serial)[-TALLIED:]


def note_home(s: Side, serial: int) -> None:
    s.watch.sent = _without(s.watch.sent, (serial, 0))
    s.watch.abroad = _without(s.watch.abroad, (serial, 0))


def _without(trains: tuple[Sent, ...], come: tuple[int, ...]) -> tuple[Sent, ...]:
    return tuple(train for train in trains if train.serial not in come)


def strike_out(s: Side) -> None:
    if next_post := s.told_ahead:
        s.watch.sent = _without(s.watch.sent, next_post.came)
    if not s.rear and (station := s.told_station):
        s.watch.abroad = _without(s.watch.abroad, station.came)


def forget(step: Step, far: str) -> None:
    """That post has lost its book, and its keeper must vouch that its sections are empty."""
    for s in step.sides():
        if s.instrument.ahead and s.instrument.ahead.far == far:
            s.watch.sent = ()
        if s.instrument.station == far:
            s.watch.abroad = ()


def migrate(s: Side) -> None:
    """The first release kept only the last train, as NUMBER/SERIAL/WORLD, or `?`."""
    watch = s.watch
    if watch.last.count("/") == 2:
        number, serial, _ = watch.last.split("/")
        train = Seen(s.name, number, int(serial), "ordinary", "cleared", 0.0)
        note_sent(s, train)
        note_come(s, train)
    for train in watch.trains:  # between the signal and the treadle, it was not yet `last`
        if train.phase == "passed" and not crossed_over(s, train):
            note_sent(s, train)
    if watch.out and not s.rear:
        note_sent(s, Seen(s.name, "", 0, "works", "cleared", 0.0))
    watch.unseen |= watch.last == "?"
    watch.last, watch.out = "", False


def section_empty(s: Side) -> bool:
    """No train is in the section ahead, nor where one sent into it would run on to."""
    told = s.told_ahead
    return not told or not (s.watch.sent or told.barred or (s.rear and _opposed(s)))


def _opposed(s: Side) -> bool:
    """A train runs toward this post on the very track that this signal leads onto (art. 22).

    Once both are here, nothing is gained by keeping either.
    """
    facing = s.facing
    if not ((told := facing.told_rear) and coming(facing)):
        return False
    wrong = any(train.kind == "wrong-line" for train in s.watch.trains[:1])
    here = any(train.phase != "approaching" for train in facing.watch.trains)
    return wrong != (told.wrong_line == "out") and not (here and s.watch.trains)


def track_empty(s: Side) -> bool:
    """At a station: no train or engine is short of the next one."""
    return not ((s.watch.abroad and s.told_station) or _engine_ahead(s))


def _engine_ahead(s: Side) -> bool:
    """A banked train may have left its engine at a post that has since fallen silent."""
    told, sent = s.told_ahead, s.watch.sent
    return bool(told and (told.engine or (sent and any(train.banked for train in sent))))


def coming(s: Side) -> bool:
    """A train is in the section in rear."""
    return _awaited(s, s.told_rear)


def announced(s: Side) -> bool:
    """By the window in rear, by bell 1 or by the tally."""
    return bool(s.rear and (not s.rear.white or s.rear.bell == "1")) or coming(s)


def all_in(s: Side) -> bool:
    """At a station: every train that the other one has sent has come in."""
    engine = bool(s.told_rear and s.told_rear.engine)
    return not (s.watch.trains or engine or coming(s) or _awaited(s, s.told_station))


def line_is_clear(s: Side) -> bool:
    """For the train that is asked for. On the wrong line, it would meet those sent from here."""
    wrong_line = s.desk.asked and s.desk.asked.wrong_line
    return all_in(s) and not (wrong_line and not track_empty(s.facing))


def _awaited(s: Side, told: Tally | None) -> bool:
    if not (told and told.sent):
        return False
    awaited = set(told.sent).difference(s.watch.came)
    for train in s.watch.sent:
        awaited.discard(train.serial)
    return bool(awaited)


def works_out(s: Side) -> bool:
    return bool(s.watch.abroad) and any(train.kind == "works" for train in s.watch.abroad)


def sound(s: Side) -> bool:
    """The wires of both tracks are live at this post."""
    for window in _wires_beside(s.post, s.name):  # noqa: SIM110  # `all` takes twice as long
        if not s.state.ends[window].live:
            return False
    return True


@cache
def _wires_beside(post: Post, name: str) -> tuple[str, ...]:
    near = post.instruments[name].neighbours
    return tuple(n for n, window in post.windows.items() if window.far in near)


def condition(s: Side) -> Condition:
    """How the block stands from here to the next station. Only an empty cycle mends `amiss`."""
    own: Condition = "rest"
    if not sound(s):
        own = "cut"
    elif s.desk.suspended and s.rear:
        own = "amiss"
    elif _astir(s):
        own = "busy"
    told = s.told_ahead
    return told.condition if told and _RANK[told.condition] > _RANK[own] else own


def _astir(s: Side) -> bool:
    if s.state.switched_out:  # its windows only repeat its neighbours'
        return False
    blocked = (s.ahead and not s.ahead.white) or (s.rear and s.rear.red) or s.gear.lever != "up"
    return bool(blocked or s.gear.latched or s.watch.gone or s.desk.vertical_at or s.empty_cycle)


@cache
def readers(post: Post, name: str) -> tuple[str, ...]:
    """The posts that are told an instrument's tally."""
    at = post.instruments[name]
    return tuple(dict.fromkeys([*at.neighbours, *[at.station] * post.station]))


def tally_for(s: Side, to: str) -> Tally:
    at = s.instrument
    if at.ahead and (at.ahead.far == to or not at.rear):
        return _for_ahead(s, station=not at.rear and at.station == to)
    return _for_the_rear(s, neighbour=bool(at.rear and at.rear.far == to))


def tallies(post: Post, state: State, to: str) -> tuple[Tally, ...]:
    """What this post has to tell another: one tally for each track between them."""
    told = (name for name in post.instruments if to in readers(post, name))
    return tuple(tally_for(Side(post, state, name), to) for name in told)


def _for_the_rear(s: Side, neighbour: bool) -> Tally:
    watch, told = s.watch, _heading(s)
    told.came = watch.came
    if neighbour:
        told.engine, told.condition = _engine_ahead(s), condition(s)
        told.barred = s.gear.arm == "vertical" and not section_empty(s)
        for here in watch.trains:
            told.barred |= here.kind == "engine-onward"
            told.engine |= here.kind in ENGINES
        for gone in watch.sent:
            told.engine |= gone.kind in ENGINES
    return told


def _for_ahead(s: Side, station: bool) -> Tally:
    told = _heading(s)
    for here in s.watch.trains:
        told.engine |= here.kind == "engine-onward"
        if station and here.kind == "wrong-line":
            told.wrong_line = "waiting"
    for gone in s.watch.abroad if station else s.watch.sent:
        told.sent += (gone.serial,)
        if gone.kind == "wrong-line":
            told.wrong_line = "out"
    return told


def _heading(s: Side) -> Tally:
    state = s.state
    return Tally(s.instrument.direction, state.world, not (state.night or state.switched_out))
