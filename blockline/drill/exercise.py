"""A drill with a trainee at one post: its events happen, and the judge takes its checks' place."""

import asyncio
from contextlib import suppress
from dataclasses import replace

from blockline.drill import steps
from blockline.drill.judge import Judge
from blockline.drill.language import Drill
from blockline.drill.processes import Real
from blockline.drill.runner import Runner, killing
from blockline.drill.target import Pace, Target
from blockline.i18n import say
from blockline.live.children import Children
from blockline.live.local_post import LocalPost
from broker.link import race
from protocol.commands.host import Run
from protocol.errors import BadInput, Refused
from protocol.faults import Change, Lapse
from protocol.line.model import Post
from protocol.parsers import Addressed
from protocol.readings import Readings
from protocol.topics import HOST


def _strikes(action: steps.Action, post: str) -> bool:
    """It kills that post, or gives its automatic keeper a lapse."""
    command = action.command if isinstance(action, Addressed) and action.party == post else None
    return killing(action) == post or (
        isinstance(command, Change) and isinstance(command.fault, Lapse)
    )


def for_trainee(drill: Drill, post: Post) -> tuple[Drill, Drill]:
    """The steps that set the scene, and those from the moment that the trainee takes the post."""
    acts = [step for step in drill.steps if not isinstance(step.action, steps.CHECKS)]
    everyone = steps.HandOverAll("auto", steps.ALL)
    ways = (everyone, steps.HandOver("auto", post.id))
    takes_over = next((n for n, step in enumerate(acts) if step.action in ways), None)
    if takes_over is None or any(_strikes(step.action, post.id) for step in acts):
        instead = say("use-role", drill.roles[0]) if drill.roles else say("needs-auto")
        raise BadInput(say("no-part", drill=drill.name, post=post.name, instead=instead))
    taking = acts[takes_over]
    others = [name for name in drill.line.posts if name != post.id and taking.action == everyone]
    scene = [
        *acts[:takes_over],
        *(replace(taking, action=steps.HandOver("auto", n)) for n in others),
    ]
    return replace(drill, steps=scene), replace(drill, steps=acts[takes_over + 1 :])


async def conduct(
    children: Children,
    parts: tuple[Drill, Drill],
    local: LocalPost,
    judge: Judge,
    briefed: asyncio.Event,
) -> bool:
    """Returns whether the drill came to its end."""
    client, (scene, rest) = children.client, parts
    await children.ready([local.post.id])
    await Runner(Target(Real(children.site, client, children))).run(scene)
    await briefed.wait()
    seen, finished = local.readings.entries, False

    def watch(_: object, message: object) -> None:
        nonlocal seen
        if isinstance(message, Readings):
            entries, seen = list(local.entries(seen)), message.entries
            judge.observe(message, entries, local.now)

    async def play() -> None:
        nonlocal finished
        await client.ask(HOST, Run())
        with suppress(Refused):
            await Runner(Target(Real(children.site, client, children), Pace.TRAINEE)).run(rest)
            await client.until(lambda: not local.readings.duties)
            finished = True

    watch(None, local.readings)
    local.listeners.append(watch)
    await race(play(), client.until(lambda: judge.given_up(local.now)))
    return finished
