"""What a trainee is told before an exercise and after it."""

from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from blockline.drill.judge import Judge
from blockline.drill.language import Drill
from blockline.i18n import say
from blockline.views.entries import hint, sentence
from protocol.clock import show_time
from protocol.commands.block import RaiseFlap, Release
from protocol.commands.host import BookTrain
from protocol.i18n import Phrase, cite, printable
from protocol.line.model import Post
from protocol.messages import FORMAT, Entry
from protocol.parsers import Addressed

_REASONS: dict[type, str] = {RaiseFlap: "why-flap", Release: "why-release"}
_STYLES = {"met": "green", "late": "yellow", "missed": "bold red", "wrong": "bold red"}


def briefing(drill: Drill, post: Post) -> str:
    """The post and the day's trains. It says nothing of what will go wrong."""
    given = (step.action.command for step in drill.steps if isinstance(step.action, Addressed))
    booked = (command for command in given if isinstance(command, BookTrain))
    trains = [say("brief-train", b.train, b.direction, b.kind or "ordinary") for b in booked]
    times = [
        say("brief-time", drill.line.posts[i.ahead.far].name, *divmod(round(i.running), 60))
        for i in post.instruments.values()
        if i.ahead and not drill.guided
    ]
    facts = "\n".join(map(str, (*trains, *times)))
    parts = (say("brief-post", post=post.name), facts, drill.text("brief"))
    return "\n\n".join(str(part) for part in (*parts, say("brief-end")) if part)


def _why(judge: Judge, entry: Entry, due: float | None) -> Phrase:
    act = sentence(judge.line, judge.post.id, entry.words)
    if due is not None:
        return say("why-early", act, show_time(due))
    return say(_REASONS.get(type(judge.command(entry)), "why-needless"), act)


def report(drill: Drill, judge: Judge, finished: bool) -> dict[str, Any]:
    line, post = drill.line, judge.post
    return {
        "format": FORMAT,
        "drill": drill.name,
        "line": line.name,
        "post": post.id,
        "finished": finished,
        "passed": judge.passed(finished),
        "score": judge.score,
        "duties": [
            {
                "time": show_time(task.due),
                "done": None if task.done is None else show_time(task.done),
                "verdict": task.verdict,
                "command": " ".join(task.duty.command),
                "text": str(hint(line, post, task.duty)),
                "article": task.duty.article,
            }
            for task in judge.tasks
        ],
        "wrong": [
            {
                "time": show_time(entry.time),
                "verdict": "wrong",
                "command": " ".join(entry.words),
                "text": str(_why(judge, entry, due)),
                "article": entry.article,
            }
            for entry, due in judge.wrong
        ],
    }


def show(drill: Drill, found: dict[str, Any], console: Console) -> None:
    console.print(Text(drill.text("title") or printable(drill.name), "bold"))
    table = Table(box=None, pad_edge=False, show_header=False)
    for row in sorted([*found["duties"], *found["wrong"]], key=lambda row: row["time"]):
        verdict = Text(str(say(f"verdict-{row['verdict']}")), _STYLES[row["verdict"]])
        table.add_row(row["time"], verdict, Text(row["text"]), cite(row["article"]))
    console.print(table)
    outcome = "passed" if found["passed"] else "failed" if found["finished"] else "unfinished"
    console.print(Text(str(say(f"debrief-{outcome}", score=found["score"])), "bold"))
