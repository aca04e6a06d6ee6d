"""What happens at each mark of a train's course."""

from blockline.host.state import Booking, Train, crossing
from blockline.host.traffic import engines
from blockline.host.traffic.at_signals import ENGINE_OF, authority, go_on, kept, show, stands
from blockline.host.traffic.course import Mark, course_name
from blockline.host.traffic.motion import Traffic
from protocol.commands.block import Contact, Treadle
from protocol.entries import Booked, Moved
from protocol.messages import Hold
from protocol.readings import Lineside

WORKS = 300.0  # seconds that a works train stays before it turns back
DWELL = 60.0  # seconds at the platform of a station on the way


class Driving(Traffic):
    def book(self, booking: Booking, now: float) -> None:
        state, course = self.state, course_name(booking.direction, booking.kind)
        state.serial += 1
        start = self.courses[course][0].x
        train = Train(
            booking.train, state.serial, booking.direction, course, booking.kind, start, now
        )
        train.held = Hold("queue", train.number)
        state.waiting.setdefault(course, []).append(train)
        self.note(now, Booked(train.number, train.direction, train.kind))
        self._draw_up(now)

    def cancel(self, train: Train, now: float) -> None:
        """It has yet to start."""
        if train in (queue := self.state.waiting.get(train.course, [])):
            queue.remove(train)
        else:
            self.halt(train, now)
            show(self, train, self.next_mark(train), "cancelled")
            del self.state.trains[train.serial]
        self._draw_up(now)

    def _draw_up(self, now: float, away: Train | None = None) -> None:
        """The next train comes to the platform once the one before has passed the signal."""
        for queue in self.state.waiting.values():
            if queue and not any(
                _clash(other, queue[0]) or (_starting(other, queue[0].course) and other is not away)
                for other in self.state.trains.values()
            ):
                train = queue.pop(0)
                self.state.trains[train.serial] = train
                self.proceed(train, now)

    def pass_mark(self, train: Train, mark: Mark, now: float) -> bool:
        post = mark.at.post
        match mark.kind:
            case "platform":
                return self._start(train, mark, now)
            case "sight":
                show(self, train, mark, "approaching")
            case "disc":
                return self._disc(train, mark, now)
            case "spare" if mark.at.rear and train.kind != "wrong-line":
                self.trackside.strike(post, Contact(mark.at.rear.name))
            case "signal":
                return self._signal(train, mark, now)
            case "box" if train.kind.startswith("engine") and train.parted == post:
                return engines.leave_box(self, train, mark, now)
            case "contact":
                self._contact(train, mark, now)
            case "stop" if train.kind != "through" or train.stopping:
                train.ready = now + DWELL
                self.note(now, Moved("called", train.number, post))
            case "end":
                self._arrive(train, mark, now)
        return True

    def _view(self, train: Train, mark: Mark) -> Lineside | None:
        view = self.trackside.view(mark.at.post)
        if not view:  # a live post is only a moment behind with its track events
            live = self.trackside.look(mark.at.post)
            train.held = None if live else Hold("silent", train.number, mark.at.post)
        return view

    def _disc(self, train: Train, mark: Mark, now: float) -> bool:
        if not (view := self._view(train, mark)):
            return False
        if view.disc_closed:
            train.held = Hold("disc", train.number, mark.at.post)
        elif train.kind != "wrong-line":
            self.occupy(train, crossing(mark.at.post), now)
        return not view.disc_closed

    def _start(self, train: Train, mark: Mark, now: float) -> bool:
        if now < train.ready:
            train.held = Hold("calling", train.number, mark.at.post)
            self.stand(train, train.ready)
            return False
        if not train.mark or train.kind != "through" or train.stopping:
            stands(self, train, mark, now)
        if not (view := self._view(train, mark)):
            return False
        if not authority(self, train, mark, view):
            kept(self, train, mark, view, now)
            return False
        train.limit = view.limits.get(mark.at.name, 0) / 3.6
        if train.stood:
            show(self, train, mark, "approaching")
            self.note(now, Moved("started", train.number, mark.at.post))
        return True

    def _signal(self, train: Train, mark: Mark, now: float) -> bool:
        at, view = mark.at, self._view(train, mark)
        if not view:
            return False
        if not (allowed := authority(self, train, mark, view)):
            kept(self, train, mark, view, now)
            return False
        train.by_night = view.night if allowed == "dispatch" else train.by_night
        go_on(train, allowed)
        if at.treadle and train.kind != "wrong-line":
            self.trackside.strike(at.post, Treadle(at.name))
        self.note(now, Moved("passed", train.number, at.post, at.name))
        banked = train.kind in ENGINE_OF and self.line.posts[at.post].crossover and not train.parted
        if banked and (train.outside or {"vertical", "out"} & {*view.arms.values()}):
            train.kind, banked = "ordinary", False  # no block to part by: the engine stays on
        show(self, train, mark, "cleared" if at.ahead and not at.rear else "passed")
        if at.ahead:
            behind, train.limit = train.sections, 0.0
            # A works train's first section stays its own until it is home.
            self.leave(train, keeping=behind[0] if train.kind == "works" and behind else None)
            self.enter(train, mark, now)
            if banked:
                engines.part(self, train, behind[0], now)
        else:
            self._enter_station(train, mark, view, now)
        if train.mark == 1:
            self._draw_up(now, away=train)
        return True

    def _enter_station(self, train: Train, mark: Mark, view: Lineside, now: float) -> None:
        at, frame = mark.at, self.line.posts[mark.at.post].frame
        if frame and at.rear:
            self.occupy(train, (at.post, at.post, train.direction), now)
            passing = (
                n for n, s in frame.signals.items() if s.through and s.direction == at.direction
            )
            train.stopping = all(view.arms[name] != "clear" for name in passing)
        train.limit = view.limits.get(at.name, 0) / 3.6

    def _contact(self, train: Train, mark: Mark, now: float) -> None:
        at, marks = mark.at, self.courses[train.course]
        if train.kind != "wrong-line" and at.contact:
            self.trackside.strike(at.post, Contact(at.contact))
        show(self, train, mark, "cleared")
        if not at.ahead:
            self.leave(train, keeping=(at.post, at.post, train.direction))
            if marks[train.mark + 1].kind == "stop":  # a new run begins, under the next station
                train.outside = train.caution = train.report = False
                train.kind = "ordinary" if train.kind in ("engine-return", "goods") else train.kind
                show(self, train, marks[train.mark + 1], "approaching")
        elif train.kind == "works":
            self.note(now, Moved("turned-back", train.number, at.post))
            train.homeward, train.mark = True, -1  # `proceed` adds one, and that is its platform
            train.held = Hold("at-work", train.number, at.post)
            self.stand(train, now + WORKS)
            self.inquiry.turning_back(train, now)

    def come_home(self, train: Train, now: float) -> None:
        self.inquiry.coming_home(train, now)
        show(self, train, self.next_mark(train), "home")
        self._arrive(train, self.next_mark(train), now)

    def _arrive(self, train: Train, mark: Mark, now: float) -> None:
        for_vevey = train.kind == "branch" and mark.at.direction == "even"
        by = mark.at.name if for_vevey else None
        self.note(now, Moved("arrived", train.number, mark.at.post, by))
        self.retire(train, now)
        self._draw_up(now)


def _starting(train: Train, course: str) -> bool:
    return train.course == course and train.mark <= 1 and not train.homeward


def _clash(a: Train, b: Train) -> bool:
    """The traffic office keeps apart trains that might meet on one track."""
    kinds = {a.kind, b.kind}
    wrong_line = "wrong-line" in kinds and not kinds <= {"wrong-line", "ordinary", "night"}
    return wrong_line or kinds == {"branch"}
