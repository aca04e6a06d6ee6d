"""Judges a trainee by the automatic keeper's own list of duties, in whatever order they are met."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from protocol.commands import block, frame
from protocol.commands.base import Paper, PostCommand
from protocol.entries import PostEntry
from protocol.line.model import Line, Post
from protocol.messages import Entry
from protocol.parsers import post_parser, read_entry
from protocol.readings import Hint, Readings

IN_TIME = 90.0  # line seconds allowed for a duty
GIVEN_UP = 300.0  # a duty left this long ends the exercise
EARLY = 15.0  # a timed duty may be done this much before its time
PASS_MARK = 80
_AHEAD_OF_TIME: dict[type, str] = {
    frame.SetRoute: "set-route",
    block.Open: "open",
    frame.OpenCrank: "open",
    block.Isolate: "vertical",
}


@dataclass
class Task:
    duty: Hint
    due: float
    done: float | None = None

    @property
    def verdict(self) -> Literal["met", "late", "missed"]:
        if self.done is None:
            return "missed"
        return "met" if self.done - self.due <= IN_TIME else "late"


class Judge:
    def __init__(self, line: Line, post: Post) -> None:
        self.line, self.post = line, post
        self.tasks: list[Task] = []  # those that count
        self.wrong: list[tuple[Entry, float | None]] = []  # with its due time, if it was too early
        self._open: dict[PostCommand, Task] = {}
        self._before: Readings | None = None

    def observe(self, readings: Readings, entries: Iterable[Entry], now: float) -> None:
        """Take one change of the post: the entries that it made, and the readings after it."""
        for entry in entries:
            if entry.by == "keeper" and self._before:
                self._act(entry, self._before)
        latest_first = sorted(readings.duties, key=lambda duty: -duty.at)
        parse = post_parser(self.line, self.post).parse
        listed = {parse(d.command): d for d in latest_first}  # two causes may ask for one bell
        for command in self._open.keys() - listed.keys():
            if now - (task := self._open.pop(command)).due > IN_TIME:
                self.tasks.append(task)  # overtaken by events, after its time had run out
        for command, duty in listed.items():
            if command not in self._open or self._open[command].duty.at != duty.at:
                self._open[command] = Task(duty, max(now, duty.at))
        self._before = readings

    def command(self, entry: Entry) -> PostCommand | None:
        """The command behind an entry."""
        found = read_entry(self.line, self.post.id, entry.words)
        if isinstance(found, PostEntry):
            return found.command(self.post)
        found = replace(found, turns=None) if isinstance(found, block.Block) else found
        return found if isinstance(found, PostCommand) else None

    def _act(self, entry: Entry, before: Readings) -> None:
        if not (command := self.command(entry)):
            return
        task = self._open.get(command)
        if task and (entry.time >= task.due - EARLY or isinstance(command, Paper)):
            task.done = entry.time
            del self._open[command]
            if task.duty.reason != "finish":  # each further turn of a blocking by hand
                self.tasks.append(task)
        elif not self._permitted(command, before):
            self.wrong.append((entry, task.due if task else None))
        elif reason := _AHEAD_OF_TIME.get(type(command)):
            self.tasks.append(
                Task(Hint(reason, entry.article, command.words), entry.time, entry.time)
            )

    def _permitted(self, command: PostCommand, before: Readings) -> bool:
        """Right by the rules, though the automatic keeper would not do it yet."""
        table = self.post.frame
        match command:
            case block.Isolate(signal):
                return self.post.station and before.working[signal] != "block"
            case block.Ring(far, "2", direction):
                return before.bell[self.post.wires[far, direction].name] == "3"
            case block.RaiseFlap(window):
                return before.bell[window] != "1"
            case frame.SetRoute(route) if table:
                return self._awaited(table.routes[route].signal, before)
            case block.Open(signal) | frame.OpenCrank(signal) if table:
                return table.signals[signal].kind == "entry" and self._awaited(signal, before)
        return isinstance(command, Paper)

    def _awaited(self, signal: str, before: Readings) -> bool:
        assert self.post.frame
        plan = self.post.frame.signals[signal]
        announced = plan.kind == "entry" and before.window.get(plan.window) == "red"
        return announced or any(train.signal == signal for train in before.trains)

    def given_up(self, now: float) -> bool:
        return any(now - task.due > GIVEN_UP for task in self._open.values())

    def close(self, now: float) -> None:
        """The exercise is over: what is still undone past its time has been missed."""
        self.tasks += [task for task in self._open.values() if now - task.due > IN_TIME]
        self.tasks.sort(key=lambda task: task.due)
        self._open.clear()

    @property
    def score(self) -> int:
        worth = {"met": 1.0, "late": 0.5, "missed": 0.0}
        asked = len(self.tasks) + len(self.wrong)
        return int(100 * sum(worth[task.verdict] for task in self.tasks) / asked) if asked else 0

    def passed(self, finished: bool) -> bool:
        missed = any(task.verdict == "missed" for task in self.tasks)
        return finished and not missed and self.score >= PASS_MARK
