"""Judges a trainee by the automatic keeper's list of duties, in whatever order they are met."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from blockline.drill import lawful
from blockline.drill.lawful_frame import at_frame, on_trust
from blockline.drill.marks import (
    GIVEN_UP,
    HAD_THE_CHANCE,
    NEGLECTED,
    PASS_MARK,
    Cost,
    Objection,
    Task,
    WrongAct,
)
from blockline.views.duty_kinds import MINOR
from protocol.commands import block
from protocol.commands.base import Paper, PostCommand
from protocol.entries import BellHeard, PostEntry, WindowTurned
from protocol.grammar import Words
from protocol.line.model import Line, Post
from protocol.messages import Entry, Incident
from protocol.parsers import post_parser, read_entry
from protocol.readings import Hint, Readings
from stations.citations import dated

ALLOWED = "allowed"  # the reason of a lawful act that no duty asked for


@dataclass(frozen=True)
class Model:
    """What a keeper who goes by the book made of the same exercise."""

    keys: Sequence[Hint] = ()  # the duties that it is about, one of each reason
    duties: int = 0
    took: float = float("inf")  # in line seconds


class Judge:
    def __init__(
        self,
        line: Line,
        post: Post,
        model: Model,
        scripted: Collection[PostCommand] = (),
        forbidden: Collection[Words] = (),
    ) -> None:
        """The drill itself gives the `scripted` commands, and says `never` of the `forbidden`."""
        self.line, self.post, self.model = line, post, model
        self._scripted, self._forbidden = scripted, forbidden
        self.tasks: list[Task] = []  # those that count
        self.wrong: list[WrongAct] = []
        self.incident: Incident | None = None  # that the trainee caused
        self.finished = False
        self.idle = 0.0  # real seconds since the trainee's last act
        self._open: dict[PostCommand, Task] = {}
        self._arisen: set[str] = set()  # the reasons of all that has fallen due
        self._calling: set[str] = set()  # the windows on which a lawful bell 3 has had no answer
        self._excused: set[PostCommand] = set()
        self._trusted: list[tuple[PostCommand, Entry]] = []  # to be judged when the train is seen
        self._before: Readings | None = None
        self._now: float | None = None

    def elapse(self, now: float, speed: float) -> None:
        """The clock has run at this speed since the last call."""
        since, self._now = self._now or now, max(now, self._now or now)
        self.idle += (self._now - since) / speed
        for task in self._open.values():
            if task.due <= now:
                task.waited += max(0.0, now - max(since, task.due)) / speed
                self._arisen.add(task.duty.reason)

    def observe(self, readings: Readings, entries: Iterable[Entry], now: float) -> None:
        """Take one change of the post: the entries that it made, and the readings after it."""
        for entry in entries:
            found = read_entry(self.line, self.post.id, entry.words)
            if isinstance(found, BellHeard | WindowTurned):
                self._calling.discard(found.window)
            elif entry.by == "keeper" and self._before and (command := self._command(found)):
                self._act(command, entry, self._before, readings)
        self._judge_trusted(readings, now)
        latest_first = sorted(readings.duties, key=lambda duty: -duty.at)
        parse = post_parser(self.line, self.post).parse
        listed = {parse(d.command): d for d in latest_first}  # two causes may ask for one bell
        for command, task in list(self._open.items()):
            duty = listed.get(command)
            if bool(duty) if task.skipped else (not duty or duty.at != task.duty.at):
                self._overtaken(self._open.pop(command), now)
        for command, duty in listed.items():
            if command not in self._open and command not in self._excused:
                self._open[command] = Task(duty, max(now, duty.at), key=self._is_key(duty))
        self._before = readings

    def _judge_trusted(self, readings: Readings, now: float) -> None:
        trusted, self._trusted = self._trusted, []
        for command, entry in trusted:
            if on_trust(self.post, command, readings):
                self._trusted.append((command, entry))
            elif objection := at_frame(self.post, command, readings, now):
                self.wrong.append(WrongAct(entry, objection))
            else:
                self._allow(command, entry)

    def _allow(self, command: PostCommand, entry: Entry) -> None:
        self.tasks.append(Task(Hint(ALLOWED, entry.article, command.words), entry.time, entry.time))

    def _is_key(self, duty: Hint) -> bool:
        return any(key.reason == duty.reason for key in self.model.keys)

    def _overtaken(self, task: Task, now: float) -> None:
        if task.skipped or task.exceeds(HAD_THE_CHANCE, now):
            self.tasks.append(task)

    def _command(self, found: object) -> PostCommand | None:
        """The command behind an entry."""
        if isinstance(found, PostEntry):
            return found.command(self.post)
        found = replace(found, turns=None) if isinstance(found, block.Block) else found
        return found if isinstance(found, PostCommand) else None

    def _act(self, command: PostCommand, entry: Entry, before: Readings, after: Readings) -> None:
        if command in self._excused:
            self._excused.remove(command)
            return
        self.idle, task = 0.0, self._open.get(command)
        if isinstance(command, block.Block):
            self._skip_announcement(command.signal)
        again = self._called_on(command) in self._calling  # art. 24 sets no number, and no interval
        if task and (again or entry.time >= lawful.earliest(task.duty)):
            task.done, task.due = entry.time, min(task.due, entry.time)
            self._arisen.add(task.duty.reason)
            del self._open[command]
            if task.duty.reason != "finish":  # each further turn of a blocking by hand
                self.tasks.append(task)
        elif objection := None if again else self._objection(command, before, after, entry.time):
            if any(map(entry.begins_with, self._forbidden)):
                objection = replace(objection, cost=Cost.KEY)
            objection = replace(objection, article=dated(self.post, objection.article))
            self.wrong.append(WrongAct(entry, objection))
            return
        elif on_trust(self.post, command, before):
            self._trusted.append((command, entry))
        elif not isinstance(command, Paper) and command not in self._scripted:
            self._allow(command, entry)
        if window := self._called_on(command):
            self._calling.add(window)

    def _skip_announcement(self, signal: str) -> None:
        for command, task in self._open.items():
            task.skipped |= (
                task.duty.reason == "announce" and command.instrument(self.post) == signal
            )

    def _called_on(self, command: PostCommand) -> str | None:
        if isinstance(command, block.Ring) and command.code == "3":
            return self.post.wires[command.far, command.direction].name
        return None

    def _objection(
        self, command: PostCommand, before: Readings, after: Readings, now: float
    ) -> Objection | None:
        if command in self._scripted and isinstance(command, Paper):
            return None
        for slip in after.lineside.slips:
            if slip not in before.lineside.slips:
                return lawful.slipped(slip)
        if (task := self._open.get(command)) and not isinstance(command, block.RaiseFlap):
            return lawful.too_early(task.duty)
        return at_frame(self.post, command, before, now) or lawful.against(
            self.post, command, before
        )

    def neglected(self, now: float) -> Iterator[tuple[PostCommand, Hint]]:
        """Minor duties that are marked as missed, and that the caller is to do for the trainee."""
        for command, task in list(self._open.items()):
            if task.duty.reason in MINOR and task.exceeds(NEGLECTED, now):
                self.tasks.append(self._open.pop(command))
                self._excused.add(command)
                yield command, task.duty

    def given_up(self, now: float) -> bool:
        return any(t.exceeds(GIVEN_UP, now) and not t.skipped for t in self._open.values())

    def close(self, now: float) -> None:
        """The exercise is over."""
        for task in self._open.values():
            self._overtaken(task, now)
        self._open.clear()
        # A needless bell may have cured the fault before it could be noticed.
        for key in self.model.keys if self.finished else ():
            forestalled = (w.entry for w in self.wrong if w.entry.begins_with(key.command))
            if key.reason not in self._arisen and (entry := next(forestalled, None)):
                self.tasks.append(Task(key, entry.time, key=True))
        self.tasks.sort(key=lambda task: task.due)

    @property
    def score(self) -> int:
        lost = sum(t.cost for t in self.tasks) + sum(w.objection.cost for w in self.wrong)
        left = max(0, 100 - lost - Cost.INCIDENT * bool(self.incident))
        done = sum(task.done is not None for task in self.tasks)
        return left if self.finished else int(left * min(1, done / max(1, self.model.duties)))

    @property
    def passed(self) -> bool:
        return self.finished and self.score >= PASS_MARK
