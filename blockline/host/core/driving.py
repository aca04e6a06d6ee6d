"""What a driver does at each mark, and what the train does to the apparatus there."""

from blockline.host.core.course import Mark
from blockline.host.core.state import Booking, Train
from blockline.host.core.traffic import Traffic
from protocol.line import DIRECTIONS
from protocol.messages import Phase, Sighting
from protocol.readings import Lineside

WORKS = 300.0  # seconds that a works train stays before it turns back
ENGINE_OF = {"banked-return": "engine-return", "banked-onward": "engine-onward"}


class Driving(Traffic):
    heedless = False  # drivers take any clear arm, even one that the train ahead has taken

    def book(self, booking: Booking, now: float) -> None:
        yard, start = self.yard, self.courses[booking.direction][0]
        yard.serial += 1
        train = Train(booking.train, yard.serial, booking.direction, booking.kind, start.x, now)
        yard.waiting.setdefault(booking.direction, []).append(train)
        self.note(now, "booked", train.number, train.direction, train.kind)
        self._draw_up(now)

    def _draw_up(self, now: float) -> None:
        """The next train comes to the platform once the one before has passed the semaphore."""
        yard = self.yard
        for direction in DIRECTIONS:
            queue = yard.waiting.get(direction)
            if not queue or any(
                (t.direction == direction and t.mark <= 1 and not t.homeward) or _clash(t, queue[0])
                for t in yard.trains.values()
            ):
                continue
            train = queue.pop(0)
            yard.trains[train.serial] = train
            self.proceed(train, now)

    def pass_mark(self, train: Train, mark: Mark, now: float) -> bool:
        post = mark.at.post
        match mark.kind:
            case "platform":
                return self._start(train, mark, now)
            case "sight":
                self._show(train, mark, "approaching")
            case "disc":
                view = self.trackside.view(post)
                return bool(view and not view.disc_closed)
            case "spare" if mark.at.rear and train.kind != "wrong-line":
                self.trackside.strike(post, "contact", mark.at.rear.name)
            case "signal":
                return self._signal(train, mark, now)
            case "box" if train.kind.startswith("engine") and self.line.posts[post].crossover:
                return self._engine(train, mark, now)
            case "contact":
                self._contact(train, mark, now)
            case "end":
                self.note(now, "arrived", train.number, post)
                self.retire(train, now)
                self._draw_up(now)
        return True

    def _start(self, train: Train, mark: Mark, now: float) -> bool:
        self._stands(train, mark, now)
        view = self.trackside.view(mark.at.post)
        if not (view and self._authority(train, mark, view)):
            return False
        self._show(train, mark, "approaching")
        self.note(now, "started", train.number, mark.at.post)
        return True

    def _authority(self, train: Train, mark: Mark, view: Lineside) -> str:
        """What lets the train past this signal, if anything does."""
        arm, order = view.arms.get(mark.at.name), view.orders.get(train.serial)
        if arm == "doubtful" or (train.kind == "works" and mark.at.through and not order):
            return ""  # art. 21: a works train stops whatever the semaphore shows
        if arm == "clear" or (arm == "spent" and self.heedless):
            return order or "clear"
        return order or ("vertical" if arm == "vertical" and mark.at.through else "")

    def _signal(self, train: Train, mark: Mark, now: float) -> bool:
        at, view = mark.at, self.trackside.view(mark.at.post)
        if not view:
            return False
        if not (authority := self._authority(train, mark, view)):
            self._stands(train, mark, now)
            return False
        self._go_on(train, authority)
        if at.treadle and train.kind != "wrong-line":
            self.trackside.strike(at.post, "treadle", at.name)
        self.note(now, "passed", train.number, at.post, at.name)
        banked = train.kind in ENGINE_OF and self.line.posts[at.post].crossover
        if banked and (train.outside or "vertical" in view.arms.values()):
            train.kind, banked = "ordinary", False  # no block to part by: the engine stays on
        self._show(train, mark, "passed" if at.rear else "cleared")
        if at.ahead:
            behind = train.sections
            if train.kind != "works":  # its first section stays its own until it is home
                self.leave(train)
            self.enter(train, mark, now)
            if banked:
                self._part(train, mark, behind[-1], now)
        if train.mark == 1:
            train.mark += 1  # out of the station, so that the next may draw up
            self._draw_up(now)
            train.mark -= 1
        return True

    def _go_on(self, train: Train, authority: str) -> None:
        irregular = authority in ("caution", "vertical")
        night = train.kind == "night" and authority == "caution"
        train.report |= night or (irregular and not train.outside)
        train.outside |= irregular or (authority == "dispatch" and not train.mate)
        train.caution |= authority == "caution"

    def _contact(self, train: Train, mark: Mark, now: float) -> None:
        if train.kind != "wrong-line" and mark.at.contact:
            self.trackside.strike(mark.at.post, "contact", mark.at.contact)
        self._show(train, mark, "cleared")
        if not mark.at.ahead:
            self.leave(train)
        elif train.kind == "works":
            self.note(now, "turned-back", train.number, mark.at.post)
            marks = self.courses[train.direction]
            platform = max(n for n in range(train.mark) if marks[n].kind == "platform")
            train.homeward, train.mark = True, platform - 1  # `proceed` adds the one back
            self.stand(train, now + WORKS)

    def come_home(self, train: Train, now: float) -> None:
        mark = self.next_mark(train)
        self._show(train, mark, "home")
        self.note(now, "arrived", train.number, mark.at.post)
        self.retire(train, now)
        self._draw_up(now)

    def _part(self, train: Train, mark: Mark, behind: tuple[str, str, str], now: float) -> None:
        """The banking engine drops off, and stands by the box (art. 20)."""
        marks = self.courses[train.direction]
        box = next(n for n in range(train.mark, len(marks)) if marks[n].kind == "box")
        self.yard.serial += 1
        name, kind = f"{train.number}-engine", ENGINE_OF[train.kind]
        engine = Train(name, self.yard.serial, "odd", kind, marks[box].x, now, mark=box)
        engine.mate, train.mate = train.serial, engine.serial
        self.yard.trains[engine.serial] = engine
        if kind == "engine-return":
            self.enter(engine, mark, now)
        else:
            engine.sections = ((behind[0], behind[1], "odd"),)
            self.occupants[engine.sections[0]].append(engine)
        self.proceed(engine, now)

    def _engine(self, engine: Train, mark: Mark, now: float) -> bool:
        post = mark.at.post
        self._stands(engine, mark, now)
        view = self.trackside.view(post)
        order = view and view.orders.get(engine.serial)
        if not (order if engine.kind == "engine-onward" else view and view.crossover_reversed):
            return False
        self.leave(engine)
        self.note(now, "passed", engine.number, post, mark.at.name)
        if order:
            self._go_on(engine, order)
            self._show(engine, mark, "passed")
            self.enter(engine, mark, now)
            return True
        self._show(engine, mark, "cleared")
        marks = self.courses["even"]
        engine.direction = "even"
        engine.mark = next(n for n, m in enumerate(marks) if (m.kind, m.at.post) == ("disc", post))
        engine.x = marks[engine.mark + 1].x
        self._show(engine, marks[engine.mark], "approaching")
        return True

    def _stands(self, train: Train, mark: Mark, now: float) -> None:
        if not train.stood:
            train.stood = True
            self._show(train, mark, "standing")
            self.note(now, "stopped", train.number, mark.at.post, mark.at.name)

    def _show(self, train: Train, mark: Mark, phase: Phase) -> None:
        at, kind = mark.at, train.kind
        if not self.line.posts[at.post].crossover:
            # Elsewhere only the station that awaits the engine need know of it.
            awaited = kind == "banked-onward" and train.mate and not at.ahead
            if kind.startswith("engine"):
                kind = "engine"
            elif kind in ENGINE_OF and not awaited:
                kind = "ordinary"
        seen = Sighting(
            at.name, train.number, train.serial, kind, phase, train.outside, train.report
        )
        self.trackside.show(at.post, seen)

    def advance(self, train: Train, now: float) -> None:
        """Move a train to its next signal or contact at once, and past it if it may."""
        self.halt(train, now)
        self.heedless = True
        while train.serial in self.yard.trains and not train.homeward:
            mark = self.next_mark(train)
            train.x = mark.x
            if not self.pass_mark(train, mark, now):
                break
            train.mark, train.stood = train.mark + 1, False
            if mark.kind in ("signal", "contact"):
                break
        self.heedless = False


def _clash(a: Train, b: Train) -> bool:
    """The traffic office keeps a wrong-line train away from any that may use the other track."""
    kinds = {a.kind, b.kind}
    return "wrong-line" in kinds and not kinds <= {"wrong-line", "ordinary", "night"}
