"""A drill with a trainee at one post: its events happen, and the judge takes its checks' site."""

import asyncio
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from blockline.drill import debrief
from blockline.drill.bench import Condition
from blockline.drill.judge import Judge
from blockline.drill.language import Drill
from blockline.drill.live import Own
from blockline.drill.runner import CHECKS, Runner
from blockline.drill.running import Running
from blockline.i18n import say
from blockline.live.children import Children, fresh_line
from blockline.live.post import open_post
from blockline.live.site import Site
from blockline.terminal.run import run_panel
from broker.link import race
from protocol.commands import LAPSES
from protocol.errors import BadInput, Refused
from protocol.line.model import Post
from protocol.messages import Reply
from protocol.readings import Readings
from protocol.topics import BROKER, HOST
from stations.process import PostProcess


def for_trainee(drill: Drill, post: Post) -> tuple[Drill, Drill]:
    """The steps that set the scene, and those from the moment that the trainee takes the post."""
    steps = [step for step in drill.steps if step.words[0] not in CHECKS]
    takes_over = next(
        (n for n, s in enumerate(steps) if s.words in (("auto", "all"), ("auto", post.id))), None
    )
    struck = any(
        step.words[:2] == ("kill", post.id)
        or (step.words[1:2] == (post.id,) and step.words[-1] in LAPSES)
        for step in steps
    )
    if takes_over is None or struck:
        instead = say("use-role", drill.roles[0]) if drill.roles else say("needs-auto")
        raise BadInput(say("no-part", drill=drill.name, post=post.name, instead=instead))
    taking = steps[takes_over]
    others = [name for name in drill.line.posts if name != post.id and taking.words[1] == "all"]
    scene = [*steps[:takes_over], *(replace(taking, words=("auto", name)) for name in others)]
    return replace(drill, steps=scene), replace(drill, steps=steps[takes_over + 1 :])


class _Classroom(Own):
    """A drill's own line, with a clock that runs by itself."""

    outage_speed = 6
    settle = Running.settle

    async def ask(self, party: str, command: str) -> Reply:
        """A trainee's own order of work may hold a step back for a while."""
        while not (reply := await super().ask(party, command)).ok:
            await asyncio.sleep(0.5)
        return reply

    async def wait(self, seconds: float, condition: Condition | None = None) -> bool:
        """A trainee may also bring every train in without the awaited moment ever coming."""

        async def over() -> bool:
            posts = [self.client.liveness.live(post) for post in self.line.posts]
            trains = (await self.trains()).trains
            all_in = trains and all(train.status == "arrived" for train in trains)
            return bool(all_in) and all(post and post.at_rest and not post.duties for post in posts)

        async def either() -> bool:
            return bool(condition and await condition()) or await over()

        return await Running.wait(self, seconds, either if condition else None)

    async def start(self, name: str) -> None:
        await super().start(name)
        if name == BROKER:
            for command in ("speed 1", "run"):
                await self.ask(HOST, command)


async def _conduct(
    children: Children,
    parts: tuple[Drill, Drill],
    process: PostProcess,
    judge: Judge,
    briefed: asyncio.Event,
) -> bool:
    """Returns whether the drill came to its end."""
    await children.ready([process.name])
    await Runner(Own(children)).run(parts[0])
    await briefed.wait()
    seen, finished = process.register.count, False

    def watch(message: object) -> None:
        nonlocal seen
        if isinstance(message, Readings):
            entries, seen = list(process.register.entries(seen)), process.register.count
            judge.observe(message, entries, process.box.now)

    async def play() -> None:
        nonlocal finished
        await children.client.ask(HOST, "run")
        with suppress(Refused):
            await Runner(_Classroom(children)).run(parts[1])
            await children.client.until(lambda: not process.box.readings().duties)
            finished = True

    watch(process.box.readings())
    process.listeners.append(watch)
    await race(play(), children.client.until(lambda: judge.given_up(process.box.now)))
    return finished


async def run_exercise(
    drill: Drill, like: Site, post: Post, file: Path | None, console: Console
) -> None:
    """Raises `Refused` if the trainee has not passed."""
    parts, judge, briefed = for_trainee(drill, post), Judge(post), asyncio.Event()
    site = replace(like, line=drill.line, source=drill.source)
    others = [name for name in drill.line.posts if name != post.id]
    async with fresh_line(site, others, ["--paused", "--brisk"]) as children:
        with open_post(children.site, post, auto=False, start_host=False) as process:
            conducting = asyncio.create_task(_conduct(children, parts, process, judge, briefed))
            await run_panel(
                process,
                float("inf"),
                briefing=debrief.briefing(drill, post),
                briefed=briefed.set,
                hints=drill.guided,
                exercise=True,
                until=conducting,
            )
            judge.close(process.box.now)
    found = debrief.report(drill, judge, not conducting.cancelled() and conducting.result())
    debrief.show(drill, found, console)
    if file:
        try:
            file.write_text(json.dumps(found, indent=2, ensure_ascii=False) + "\n", "utf-8")
        except OSError as error:
            raise BadInput(say("unwritable", file=file, cause=error.strerror)) from None
    if not found["passed"]:
        raise Refused(say("try-again", drill=drill.file, post=post.id))
