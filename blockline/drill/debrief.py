"""What a trainee is told before an exercise and after it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from blockline.drill.exercise import Exercise
from blockline.drill.judge import ALLOWED
from blockline.drill.marks import PASS_MARK, Task, WrongAct
from blockline.drill.results import Result
from blockline.i18n import say
from blockline.views.entries import hint, sentence
from blockline.views.notices import story
from protocol.clock import show_time
from protocol.commands.host import BookTrain
from protocol.i18n import Phrase, cited, printable, typed_command
from protocol.messages import FORMAT
from protocol.parsers import Addressed

Json = dict[str, Any]
_STYLES = {"met": "green", "late": "yellow", "missed": "bold red", "wrong": "bold red"}


def briefing(exercise: Exercise, keys: Phrase) -> str:
    """The post and the day's trains, with nothing of what will go wrong. `keys` is the panel's."""
    drill, post = exercise.drill, exercise.post
    given = (step.action.command for step in drill.steps if isinstance(step.action, Addressed))
    booked = (command for command in given if isinstance(command, BookTrain))
    trains = [say("brief-train", b.train, b.direction, b.kind or "ordinary") for b in booked]
    parts = [say("brief-post", post=post.name), "\n".join(map(str, trains)), drill.text("brief")]
    if not exercise.hints:
        role = "frame" if post.frame else "station" if post.station else "block-post"
        parts += [say(f"brief-{role}"), say("brief-bell-3")]
    parts.append(say("brief-end" if exercise.hints else "brief-blind", keys))
    return "\n\n".join(filter(None, map(str, parts)))


def _duty(exercise: Exercise, task: Task) -> Json:
    asked = task.duty.reason != ALLOWED
    return {
        "time": show_time(task.due),
        "done": None if task.done is None else show_time(task.done),
        "verdict": task.verdict,
        "command": " ".join(task.duty.command),
        "text": str(
            hint(exercise.drill.line, exercise.post, task.duty) if asked else say("allowed")
        ),
        "article": task.duty.article,
        "key": task.key,
        "cost": task.cost,
    }


def _wrong(exercise: Exercise, act: WrongAct) -> Json:
    entry, objection = act.entry, act.objection
    done = sentence(exercise.drill.line, exercise.post.id, entry.words)
    return {
        "time": show_time(entry.time),
        "verdict": "wrong",
        "command": " ".join(entry.words),
        "text": f"{done}. {objection.why}",
        "act": done,
        "why": str(objection.why),
        "article": objection.article or entry.article,
        "cost": int(objection.cost),
    }


def report(exercise: Exercise) -> Json:
    drill, judge = exercise.drill, exercise.judge
    return {
        "format": FORMAT,
        "drill": drill.name,
        "title": drill.text("title") or printable(drill.name),
        "line": drill.line.name,
        "post": exercise.post.id,
        "hints": exercise.hints,
        "finished": judge.finished,
        "passed": judge.passed,
        "score": judge.score,
        "duties": [_duty(exercise, task) for task in judge.tasks],
        "wrong": [_wrong(exercise, act) for act in judge.wrong],
        "incident": list(story(drill.line, judge.incident)) if judge.incident else [],
    }


def result(exercise: Exercise) -> Result:
    drill, judge = exercise.drill, exercise.judge
    hinted, ended = exercise.hints and not drill.guided, datetime.now().isoformat(" ", "seconds")
    marks = Result(drill.file, exercise.post.id, judge.score, judge.passed, hinted)
    return replace(marks, finished=judge.finished, ended=ended)


def verdict(found: Json) -> Phrase:
    return say(f"debrief-{_outcome(found)}", score=found["score"], needed=PASS_MARK)


def rows(found: Json) -> Iterator[tuple[Json, str, str]]:
    """In order of time, each with what the rulebook keeper does and what the trainee did."""
    for row in sorted([*found["duties"], *found["wrong"]], key=lambda row: row["time"]):
        book = f"{'★ ' * row.get('key', 0)}{row.get('why', row['text'])}{cited(row['article'])}"
        command = typed_command(row["command"])
        yours = row.get("act") or say(
            f"verdict-{row['verdict']}", command=command, time=row["done"]
        )
        yield row, book, str(yours)


def _outcome(found: Json) -> str:
    if found["passed"] or found["incident"]:
        return "passed" if found["passed"] else "incident"
    if any(row["key"] and row["verdict"] == "missed" for row in found["duties"]):
        return "key-missed"
    return "failed" if found["finished"] else "unfinished"


def show(found: Json, console: Console) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for heading in str(say("debrief-headings")).split("|"):
        table.add_column(Text(heading), overflow="fold")
    table.columns[2].max_width = max(24, console.width // 4)
    table.columns[0].no_wrap = table.columns[-1].no_wrap = True
    for row, book, yours in rows(found):
        cost = f"-{row['cost']}" if row["cost"] else ""
        table.add_row(row["time"], Text(book), Text(yours, _STYLES[row["verdict"]]), cost)
    if table.rows:
        console.print(table)
    console.print()
    for told in found["incident"]:
        console.print(Text(told, "bold red"))
    console.print(Text(found["title"], "bold"))
    console.print(Text(str(verdict(found)), "bold green" if found["passed"] else "bold red"))
