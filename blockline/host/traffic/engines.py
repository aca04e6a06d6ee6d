"""A banking engine, from the moment that it leaves its train (art. 20)."""

from blockline.host.state import Section, Train, crossing
from blockline.host.traffic.at_signals import ENGINE_OF, go_on, show, stands
from blockline.host.traffic.course import Mark
from blockline.host.traffic.motion import Traffic
from protocol.entries import Moved
from protocol.messages import Hold


def part(traffic: Traffic, train: Train, behind: Section, now: float) -> None:
    """The engine drops off and stands by the box, covered by one section or the other."""
    state, marks = traffic.state, traffic.courses[train.course]
    box = next(mark for mark in marks[train.mark :] if mark.kind == "box")
    state.serial += 1
    engine = Train(
        f"{train.number}-engine", state.serial, "odd", "odd", ENGINE_OF[train.kind], box.x, now
    )
    engine.mark = traffic.courses["odd"].index(box)
    engine.mate, train.mate = train.serial, engine.serial
    engine.parted = train.parted = box.at.post
    engine.met = train.met
    state.trains[engine.serial] = engine
    # It has been there all along, as part of its train, so it enters nothing.
    traffic.place(engine, train.sections[-1] if engine.kind == "engine-return" else behind)
    traffic.proceed(engine, now)


def leave_box(traffic: Traffic, engine: Train, mark: Mark, now: float) -> bool:
    """On to the next station when ordered, or over the crossover when that is reversed."""
    post = mark.at.post
    stands(traffic, engine, mark, now)
    view = traffic.trackside.view(post)
    order = view and view.orders.get(engine.serial)
    onward = engine.kind == "engine-onward"
    crossed = any(t.kind == engine.kind for t in traffic.occupants.get(crossing(post), ()))
    if not (order if onward else view and view.crossover_reversed and not crossed):
        engine.held = Hold("order" if onward else "crossover", engine.number, post)
        return False
    traffic.leave(engine)
    if onward:
        traffic.note(now, Moved("passed", engine.number, post, mark.at.name))
        go_on(engine, order or "")
        show(traffic, engine, mark, "passed")
        traffic.enter(engine, mark, now)
        return True
    show(traffic, engine, mark, "cleared")
    marks = traffic.courses["even"]
    engine.direction = engine.course = "even"
    engine.mark = next(n for n, m in enumerate(marks) if (m.kind, m.at.post) == ("disc", post))
    engine.x = marks[engine.mark + 1].x
    traffic.occupy(engine, crossing(post), now)
    show(traffic, engine, marks[engine.mark], "approaching")
    return True
