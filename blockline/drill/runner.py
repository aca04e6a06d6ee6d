"""Carries out a drill's steps on its target, and stops at the first that fails."""

from functools import partial
from typing import assert_never

from blockline.drill import steps
from blockline.drill.language import Drill
from blockline.drill.target import Target
from blockline.i18n import say
from blockline.live.client import accepted
from blockline.live.site import Site
from blockline.views.entries import describe
from blockline.views.notices import holding
from protocol.clock import seconds, show_time
from protocol.commands.block import Auto, Manual
from protocol.entries import Endangered, LineReset
from protocol.errors import BadInput, Refused, Trouble
from protocol.faults import Change, Killed, Lay
from protocol.i18n import Phrase, cite
from protocol.messages import Reply
from protocol.parsers import Addressed
from protocol.topics import BROKER, HOST

TICK = 0.001  # before each act, so that the timeline keeps the order of the steps
LONGEST_WAIT = 6 * 3600  # for `until`, in line seconds
Looked = steps.Expectation | steps.Reads


class Runner:
    def __init__(self, target: Target) -> None:
        self.target = target
        self._time = 0.0  # of the entry that `saw` matched last
        self._began = target.now
        self._matched: dict[str, int] = {}

    async def run(self, drill: Drill) -> None:
        """Raises `Refused`, naming the file, the line, the step and what was found."""
        await self.target.settle()
        for step in drill.steps:
            try:
                if not isinstance(step.action, (*steps.CHECKS, steps.Until, steps.Wait)):
                    await self.target.wait(TICK)
                await self.do(step.action)
                await self.target.settle()
            except Trouble as trouble:
                found = explain(trouble)
                where = {"file": drill.file, "line": step.number, "step": step.text}
                raise Refused(say("step-failed", **where, found=found)) from None

    async def do(self, action: steps.Action) -> Reply | None:
        target = self.target
        match action:
            case Addressed(party, command):
                if not (name := killing(action)):
                    return accepted(await target.ask(party, command))
                await (target.kill if isinstance(command, Lay) else target.start)(name)
            case steps.MustRefuse(post, refused):
                if (reply := await target.ask(post, refused)).ok:
                    raise Refused(say("was-accepted"))
                return reply
            case steps.Expect(condition):
                await self._expect(condition, 0)
            case steps.Until(condition):
                await self._expect(condition, LONGEST_WAIT)
            case steps.Wait(duration):
                await target.wait(seconds(duration))
            case steps.Search():
                await self._search(action)
            case steps.HandOver(keeper, name):
                for post in target.line.posts if name == steps.ALL else [name]:
                    accepted(await target.ask(post, Auto() if keeper == "auto" else Manual()))
            case steps.Reset():
                await target.reset()
            case _:
                assert_never(action)
        return None

    async def _holds(self, condition: Looked) -> bool:
        return not await self._instead(condition)

    async def _expect(self, condition: Looked, within: float) -> None:
        try:
            if within and await self.target.wait(within, partial(self._holds, condition)):
                return
            if found := await self._instead(condition):
                raise Refused(say("found", found))
        except Trouble as trouble:
            trouble.phrase = "\n  ".join([str(trouble), *await self._holding()])
            raise

    async def _holding(self) -> list[str]:
        try:
            trains = (await self.target.trains()).trains
        except Trouble:  # the host cannot be asked
            return []
        return [str(holding(self.target.line, train.held)) for train in trains if train.held][:8]

    async def _instead(self, condition: Looked) -> Phrase | str | None:
        """What is found, if the condition does not hold."""
        target = self.target
        match condition:
            case steps.Reads(post, item, name, value):
                found = (await target.readings(post)).read(item, name)
                return None if found == value else found
            case steps.TrainIs(number, status):
                trains = [t for t in (await target.trains()).trains if t.train == number]
                if not trains:
                    return say("no-train-found", train=number)
                return None if trains[-1].status == status else trains[-1].status
            case steps.SectionHolds(a, b, track, count):
                ways = {(a, b, track), (b, a, track)}
                inside = [t.train for t in (await target.trains()).trains if ways & {*t.sections}]
                return None if len(inside) == count else f"{len(inside)} ({', '.join(inside)})"
            case steps.Safe():
                first = None
                for entry in await target.entries(HOST):
                    first = None if LineReset.read(entry.words) else first
                    first = first or (entry if Endangered.read(entry.words) else None)
                if not first:
                    return None
                what = describe(target.line, HOST, first.words)
                return say("incident-at", time=show_time(first.time), what=what)
            case steps.AtRest():
                return await self._astir()
        raise TypeError(condition)

    async def _astir(self) -> Phrase | None:
        target = self.target
        shown = {post.name: await target.readings(post.id) for post in target.line.posts.values()}
        busy = [name for name, readings in shown.items() if not readings.at_rest]
        busy += [
            f"train {t.train}" for t in (await target.trains()).trains if t.status != "arrived"
        ]
        if not busy:
            return None
        found = say("still-busy", ", ".join(busy))
        by_hand = any(readings.keeper == "manual" for readings in shown.values())
        return say("still-busy-by-hand", found) if by_hand else found

    async def _search(self, search: steps.Search) -> None:
        post, since = search.post, self._time
        found = [e for e in await self.target.entries(post) if e.begins_with(search.begins)]
        if search.how == "never":
            if found:
                raise Refused(say("did-happen", time=show_time(found[0].time)))
            return
        later = (e for e in found if e.time >= since and e.number > self._matched.get(post, 0))
        if not (entry := next(later, None)):
            raise Refused(say("not-seen", time=show_time(since or self._began)))
        gap = entry.time - (since or self._began)
        if gap < search.after or (search.within is not None and gap > search.within):
            raise Refused(say("seen-off-time", time=show_time(entry.time), gap=round(gap)))
        self._time, self._matched[post] = entry.time, entry.number


def explain(trouble: Trouble) -> Phrase | str:
    """A trouble's sentence, with its article if it has one."""
    if trouble.article:
        return say("with-article", trouble.phrase, cite(trouble.article))
    return trouble.phrase


def killing(action: steps.Action) -> str | None:
    """The process that a step kills or starts."""
    command = action.command if isinstance(action, Addressed) else None
    return (
        command.fault.name
        if isinstance(command, Change) and isinstance(command.fault, Killed)
        else None
    )


def check_possible(action: steps.Action, site: Site, attach: bool) -> None:
    """A drill can kill only what it has started."""
    if (name := killing(action)) and (attach or (name == BROKER and site.broker)):
        raise BadInput(say("cannot-kill", name=name))
