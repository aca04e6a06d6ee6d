"""`drill --as` and `exam`: opens the trainee's panel on a line of its own, and debriefs."""

import asyncio
import json
import sys
from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path

from rich.console import Console

from blockline.cli.actions.drill import what_next
from blockline.cli.actions.post import open_post
from blockline.drill import debrief, results
from blockline.drill.classroom import model_answer
from blockline.drill.exercise import Exercise
from blockline.drill.language import Drill
from blockline.drill.processes import Real
from blockline.i18n import say
from blockline.live.children import fresh_line
from blockline.live.site import Site
from blockline.terminal.run import run_panel
from protocol.errors import BadInput, Refused
from protocol.i18n import Phrase
from protocol.line.model import Post


@dataclass(frozen=True)
class Attempt:
    drill: Drill
    post: Post
    hints: bool
    again: str  # the command that gives the same exercise
    report: Path | None


async def _work_the_post(exercise: Exercise, like: Site) -> bool:
    """Whether the trainee got past the briefing."""
    drill, post, briefed, inbox = exercise.drill, exercise.post, asyncio.Event(), deque[Phrase]()
    site = replace(like, line=drill.line, source=drill.source)
    others = [name for name in drill.line.posts if name != post.id]
    async with fresh_line(site, others, ["--paused"]) as children:
        with open_post(children.site, post, auto=False, start_host=False) as local:

            async def conduct() -> None:
                await children.ready([post.id])
                processes = Real(children.site, children.client, children)
                await exercise.set_scene(processes)
                await briefed.wait()
                await exercise.conduct(processes, local, inbox.append)

            await run_panel(
                local,
                float("inf"),
                briefing=debrief.briefing(exercise, say("brief-keys")),
                briefed=briefed.set,
                hints=exercise.hints,
                exercise=True,
                inbox=inbox,
                until=conduct(),
            )
    return briefed.is_set()


async def run_exercise(attempt: Attempt, site: Site, console: Console) -> None:
    """Raises `Refused` if the trainee has not passed."""
    drill, post, file = attempt.drill, attempt.post, attempt.report
    exercise = Exercise(drill, post, await model_answer(drill, post), attempt.hints or drill.guided)
    if not await _work_the_post(exercise, site):
        raise Refused(say("not-taken", attempt.again))
    debrief.show(found := debrief.report(exercise), console)
    try:
        results.keep(site.state / results.OWN, debrief.result(exercise))
    except OSError as error:
        where = site.state / results.OWN
        print(say("result-unkept", file=where, cause=error.strerror), file=sys.stderr)
    if file:
        try:
            file.write_text(json.dumps(found, indent=2, ensure_ascii=False) + "\n", "utf-8")
        except OSError as error:
            raise BadInput(say("unwritable", file=file, cause=error.strerror)) from None
    if not found["passed"]:
        raise Refused(say("try-again", attempt.again))
    console.print(str(what_next(site.state)))
