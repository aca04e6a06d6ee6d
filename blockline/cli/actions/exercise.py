"""`drill --as`: opens the trainee's panel on a drill's own line, and gives the debrief."""

import asyncio
import json
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from blockline.cli.actions.post import open_post
from blockline.drill import debrief
from blockline.drill.exercise import conduct, for_trainee
from blockline.drill.judge import Judge
from blockline.drill.language import Drill
from blockline.i18n import say
from blockline.live.children import fresh_line
from blockline.live.site import Site
from blockline.terminal.run import run_panel
from protocol.errors import BadInput, Refused
from protocol.line.model import Post


async def run_exercise(
    drill: Drill, like: Site, post: Post, file: Path | None, console: Console
) -> None:
    """Raises `Refused` if the trainee has not passed."""
    parts, judge, briefed = for_trainee(drill, post), Judge(drill.line, post), asyncio.Event()
    site = replace(like, line=drill.line, source=drill.source)
    others = [name for name in drill.line.posts if name != post.id]
    async with fresh_line(site, others, ["--paused", "--brisk"]) as children:
        with open_post(children.site, post, auto=False, start_host=False) as local:
            conducting = asyncio.create_task(conduct(children, parts, local, judge, briefed))
            await run_panel(
                local,
                float("inf"),
                briefing=debrief.briefing(drill, post),
                briefed=briefed.set,
                hints=drill.guided,
                exercise=True,
                until=conducting,
            )
            judge.close(local.now)
    found = debrief.report(drill, judge, not conducting.cancelled() and conducting.result())
    debrief.show(drill, found, console)
    if file:
        try:
            file.write_text(json.dumps(found, indent=2, ensure_ascii=False) + "\n", "utf-8")
        except OSError as error:
            raise BadInput(say("unwritable", file=file, cause=error.strerror)) from None
    if not found["passed"]:
        raise Refused(say("try-again", drill=drill.file, post=post.id))
