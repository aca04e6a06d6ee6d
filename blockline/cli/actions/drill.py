"""Runs drills one after another, and prints their timelines and verdicts."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import replace

from rich.console import Console
from rich.text import Text

from blockline.drill.files import shipped
from blockline.drill.language import Drill
from blockline.drill.processes import Real, borrowed
from blockline.drill.runner import Runner, check_possible
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from blockline.i18n import say
from blockline.live.children import fresh_line
from blockline.live.client import Client
from blockline.live.site import Site
from blockline.views.timeline import timeline
from protocol.errors import BadInput, Refused, Trouble
from protocol.i18n import printable, printable_lines
from protocol.topics import HOST


def list_drills(console: Console) -> None:
    """One line each. A narrow terminal cuts the title, never the name or the post to play."""
    drills = shipped()
    width = max(len(drill.name) for drill in drills)
    console.print(Text(str(say("drill-list")), "bold"), soft_wrap=True)
    for drill in drills:
        role = f"--as {drill.roles[0]}" if drill.roles else say("watch-only")
        row = Text.assemble(
            f"{drill.name:<{width}} ", (f"{role!s:<15}", "dim"), drill.text("title")
        )
        if console.is_terminal:
            row.truncate(console.width, overflow="ellipsis")
        console.print(row, soft_wrap=True)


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
