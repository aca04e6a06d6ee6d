"""Runs drills one after another, and prints their timelines and verdicts."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from pathlib import Path

from rich.console import Console
from rich.text import Text

from blockline.cli.options import command_line
from blockline.drill import results
from blockline.drill.language import Drill
from blockline.drill.processes import Real, borrowed
from blockline.drill.results import Result
from blockline.drill.runner import Runner, check_possible
from blockline.drill.simulated import Simulated
from blockline.drill.syllabus import lessons, next_lesson
from blockline.drill.target import Target
from blockline.i18n import say
from blockline.live.children import fresh_line
from blockline.live.client import Client
from blockline.live.site import Site
from blockline.views.timeline import timeline
from protocol.errors import BadInput, Refused, Trouble
from protocol.i18n import Phrase, printable, printable_lines
from protocol.topics import HOST


def _mark(result: Result | None) -> str:
    if not result:
        return ""
    return f"{result.score}{' ' if not result.passed else '?' if result.hints else '✓'}"


def list_drills(state: Path, console: Console) -> None:
    """One line each. A narrow terminal cuts the title, never the name or the post to play."""
    course, best = lessons(), results.best(results.read(state / results.OWN))
    width = max(len(lesson.name) for lesson in course)
    console.print(Text(str(say("drill-list")), "bold"), soft_wrap=True)
    for lesson in course:
        name, how = lesson.name, f"--as {lesson.role}" if lesson.role else say("watch-only")
        if lesson.exam:
            name, how = "(exam)", f"--level {lesson.exam}"
        mark = f"{_mark(best.get(lesson.name)):>4} " if best else ""
        row = Text.assemble(f"{name:<{width}} ", (f"{how!s:<15}", "dim"), mark, lesson.title)
        if console.is_terminal:
            row.truncate(console.width, overflow="ellipsis")
        console.print(row, soft_wrap=True)
    console.print(f"\n{say('results-legend')}" if best else "", soft_wrap=True)
    console.print(Text(str(what_next(state)), "bold"), soft_wrap=True)


def what_next(state: Path) -> Phrase:
    lesson = next_lesson(results.best(results.read(state / results.OWN)))
    return say("take-next", command_line(*lesson.arguments)) if lesson else say("all-passed")


@asynccontextmanager
async def open_target(drill: Drill, like: Site, mode: str) -> AsyncIterator[Target]:
    site = replace(like, line=drill.line, source=drill.source)
    if mode == "simulate":
        yield Target(Simulated(drill.line))
    elif mode == "attach":
        site.require_broker()
        async with (
            Client.open(site.line, site.locate, 5) as client,
            borrowed(site, client) as target,
        ):
            yield target
    else:
        async with fresh_line(site, site.line.posts, ["--paused"]) as children:
            yield Target(Real(children.site, children.client, children))


async def run_drills(
    drills: Sequence[Drill], site: Site, mode: str, console: Console, quiet: bool
) -> None:
    for drill in drills if mode != "simulate" else ():
        for step in drill.steps:
            try:
                check_possible(step.action, site, mode == "attach")
            except BadInput as error:
                where = say("at-line", file=drill.file, line=step.number, cause=error.phrase)
                raise BadInput(where) from None
    failed = 0
    for drill in drills:
        async with open_target(drill, site, mode) as target:
            try:
                await Runner(target).run(drill)
                verdict = Text(str(say("drill-passed", drill.name, len(drill.steps))), "green")
            except Refused as failure:
                verdict, failed = Text(printable_lines(str(failure)), "bold red"), failed + 1
            if not quiet:
                await _print_timeline(drill, target, console)
        console.print(verdict, soft_wrap=True)
    if failed:
        raise Refused(say("drills-failed", failed=failed, total=len(drills)))


async def _print_timeline(drill: Drill, target: Target, console: Console) -> None:
    registers = {}
    for party in (HOST, *drill.line.posts):
        with suppress(Trouble):  # a drill may end with a post dead
            registers[party] = await target.entries(party)
    console.print(Text(drill.text("title") or printable(drill.name), "bold"), soft_wrap=True)
    for row in timeline(drill.line, registers):
        console.print(row, soft_wrap=True)
