"""What happens at each mark of a train's course."""

from blockline.host.core import engines
from blockline.host.core.course import Mark, course_name
from blockline.host.core.driver import ENGINE_OF, authority, go_on, show, stands
from blockline.host.core.state import Booking, Train
from blockline.host.core.traffic import Traffic
from protocol.readings import Lineside

WORKS = 300.0  # seconds that a works train stays before it turns back
DWELL = 60.0  # seconds at the platform of a station on the way


class Driving(Traffic):
    def book(self, booking: Booking, now: float) -> None:
        yard, course = self.yard, course_name(booking.direction, booking.kind)
        yard.serial += 1
        start = self.courses[course][0].x
        train = Train(
            booking.train, yard.serial, booking.direction, course, booking.kind, start, now
        )
        yard.waiting.setdefault(course, []).append(train)
        self.note(now, "booked", train.number, train.direction, train.kind)
        self._draw_up(now)

    def _draw_up(self, now: float, away: Train | None = None) -> None:
        """The next train comes to the platform once the one before has passed the signal."""
        for queue in self.yard.waiting.values():
            if queue and not any(
                _clash(other, queue[0]) or (_starting(other, queue[0].course) and other is not away)
                for other in self.yard.trains.values()
            ):
                train = queue.pop(0)
                self.yard.trains[train.serial] = train
                self.proceed(train, now)

    def pass_mark(self, train: Train, mark: Mark, now: float) -> bool:
        post = mark.at.post
        match mark.kind:
            case "platform":
                return self._start(train, mark, now)
            case "sight":
                show(self, train, mark, "approaching")
            case "disc":
                view = self.trackside.view(post)
                return bool(view and not view.disc_closed)
            case "spare" if mark.at.rear and train.kind != "wrong-line":
                self.trackside.strike(post, "contact", mark.at.rear.name)
            case "signal":
                return self._signal(train, mark, now)
            case "box" if train.kind.startswith("engine") and self.line.posts[post].crossover:
                return engines.leave_box(self, train, mark, now)
            case "contact":
                self._contact(train, mark, now)
            case "stop" if train.kind != "through" or train.stopping:
                train.ready = now + DWELL
                self.note(now, "called", train.number, post)
            case "end":
                self._arrive(train, mark, now)
        return True

    def _start(self, train: Train, mark: Mark, now: float) -> bool:
        if now < train.ready:
            self.stand(train, train.ready)
            return False
        if not train.mark or train.kind != "through" or train.stopping:
            stands(self, train, mark, now)
        if not (view := self.trackside.view(mark.at.post)):
            return False
        if not authority(self, train, mark, view):
            stands(self, train, mark, now)
            return False
        train.limit = view.limits.get(mark.at.name, 0) / 3.6
        if train.stood:
            show(self, train, mark, "approaching")
            self.note(now, "started", train.number, mark.at.post)
        return True

    def _signal(self, train: Train, mark: Mark, now: float) -> bool:
        at, view = mark.at, self.trackside.view(mark.at.post)
        if not view:
            return False
        if not (allowed := authority(self, train, mark, view)):
            stands(self, train, mark, now)
            return False
        train.by_night = view.night if allowed == "dispatch" else train.by_night
        go_on(train, allowed)
        if at.treadle and train.kind != "wrong-line":
            self.trackside.strike(at.post, "treadle", at.name)
        self.note(now, "passed", train.number, at.post, at.name)
        banked = train.kind in ENGINE_OF and self.line.posts[at.post].crossover
        if banked and (train.outside or {"vertical", "out"} & {*view.arms.values()}):
            train.kind, banked = "ordinary", False  # no block to part by: the engine stays on
        show(self, train, mark, "cleared" if at.ahead and not at.rear else "passed")
        if at.ahead:
            behind, train.limit = train.sections, 0.0
            if train.kind != "works":  # its first section stays its own until it is home
                self.leave(train)
            self.enter(train, mark, now)
            if banked:
                engines.part(self, train, behind[-1], now)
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
            self.trackside.strike(at.post, "contact", at.contact)
        show(self, train, mark, "cleared")
        if not at.ahead:
            self.leave(train, keeping=(at.post, at.post, train.direction))
            if marks[train.mark + 1].kind == "stop":  # a new run begins, under the next station
                train.outside = train.caution = train.report = False
                train.kind = "ordinary" if train.kind in ("engine-return", "goods") else train.kind
                show(self, train, marks[train.mark + 1], "approaching")
        elif train.kind == "works":
            self.note(now, "turned-back", train.number, at.post)
            train.homeward, train.mark = True, -1  # `proceed` adds one, and that is its platform
            self.stand(train, now + WORKS)

    def come_home(self, train: Train, now: float) -> None:
        show(self, train, self.next_mark(train), "home")
        self._arrive(train, self.next_mark(train), now)

    def _arrive(self, train: Train, mark: Mark, now: float) -> None:
        self.note(now, "arrived", train.number, mark.at.post)
        self.retire(train, now)
        self._draw_up(now)


def _starting(train: Train, course: str) -> bool:
    return train.course == course and train.mark <= 1 and not train.homeward


def _clash(a: Train, b: Train) -> bool:
    """The traffic office keeps apart trains that might meet on one track."""
    kinds = {a.kind, b.kind}
    wrong_line = "wrong-line" in kinds and not kinds <= {"wrong-line", "ordinary", "night"}
    return wrong_line or kinds == {"branch"}
