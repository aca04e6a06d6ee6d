"""Carries out a drill's steps on a bench, and stops at the first that fails."""

from functools import partial

from blockline.drill.bench import Bench
from blockline.drill.language import Drill, DrillStep
from blockline.host.traffic.incidents import INCIDENTS
from blockline.i18n import say
from blockline.live.client import accepted
from blockline.views.notices import holding, host_entry
from protocol.clock import seconds, show_time
from protocol.commands import post_faults
from protocol.errors import Refused, Trouble
from protocol.grammar import Words, spellings
from protocol.i18n import Phrase, cite
from protocol.line.model import Line
from protocol.messages import Entry, Reply
from protocol.topics import HOST

TICK = 0.001  # before each act, so that the timeline keeps the order of the steps
CHECKS = ("expect", "saw", "never", "refused")
LONGEST_WAIT = 6 * 3600  # for `until`, in line seconds


class Runner:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self._time = 0.0  # of the entry that `saw` matched last
        self._began = bench.now
        self._matched: dict[str, int] = {}

    async def run(self, drill: Drill) -> None:
        """Raises `Refused`, naming the file, the line, the step and what was found."""
        await self.bench.settle()
        for step in drill.steps:
            try:
                if step.words[0] not in (*CHECKS, "until", "wait"):
                    await self.bench.wait(TICK)
                await self.do(step)
                await self.bench.settle()
            except Trouble as trouble:
                found = explain(trouble)
                where = {"file": drill.file, "line": step.number, "step": step.text}
                raise Refused(say("step-failed", **where, found=found)) from None

    async def do(self, step: DrillStep) -> Reply | None:
        bench = self.bench
        match step.words:
            case ("refused", post, *command):
                if (reply := await bench.ask(post, " ".join(command))).ok:
                    raise Refused(say("was-accepted"))
                return reply
            case ("expect" | "until" as verb, *condition):
                await self._expect(tuple(condition), LONGEST_WAIT if verb == "until" else 0)
            case ("wait", duration):
                await bench.wait(seconds(duration))
            case ("saw", post, *words):
                await self._saw(step, post, tuple(words))
            case ("never", post, *words):
                if found := await self._entries(post, tuple(words)):
                    raise Refused(say("did-happen", time=show_time(found[0].time)))
            case ("kill", name):
                await bench.kill(name)
            case ("start", name):
                await bench.start(name)
            case ("auto" | "manual" as keeper, name):
                for post in bench.line.posts if name == "all" else [name]:
                    accepted(await bench.ask(post, keeper))
            case ("fault" | "cure" as verb, post, fault, *where) if _lies_in(bench.line, step):
                return accepted(await bench.ask(post, " ".join((verb, fault, *where))))
            case ("reset",):
                await bench.reset()
            case (post, *command) if command and post in bench.line.posts:
                return accepted(await bench.ask(post, " ".join(command)))
            case words:
                return accepted(await bench.ask(HOST, " ".join(words)))
        return None

    async def _holds(self, condition: Words) -> bool:
        return not await self._instead(condition)

    async def _expect(self, condition: Words, within: float) -> None:
        try:
            if within and await self.bench.wait(within, partial(self._holds, condition)):
                return
            if found := await self._instead(condition):
                raise Refused(say("found", found))
        except Trouble as trouble:
            trouble.phrase = "\n  ".join([str(trouble), *await self._holding()])
            raise

    async def _holding(self) -> list[str]:
        try:
            trains = (await self.bench.trains()).trains
        except Trouble:  # the host cannot be asked
            return []
        return [str(holding(self.bench.line, train.held)) for train in trains if train.held][:8]

    async def _instead(self, condition: Words) -> Phrase | str | None:
        """What is found, if the condition does not hold."""
        bench = self.bench
        match condition:
            case ("train", number, status):
                trains = [t for t in (await bench.trains()).trains if t.train == number]
                if not trains:
                    return say("no-train-found", train=number)
                return None if trains[-1].status == status else trains[-1].status
            case ("section", a, b, direction, count):
                ways = {(a, b, direction), (b, a, direction)}
                inside = [t.train for t in (await bench.trains()).trains if ways & {*t.sections}]
                return None if len(inside) == int(count) else f"{len(inside)} ({', '.join(inside)})"
            case ("safe",):
                first = None
                for entry in await bench.entries(HOST):
                    first = None if entry.words == ("reset",) else first
                    first = first or (entry if entry.words[0] in INCIDENTS else None)
                if not first:
                    return None
                what = host_entry(bench.line, first.words)
                return say("incident-at", time=show_time(first.time), what=what)
            case ("rest",):
                posts = bench.line.posts.values()
                busy = [post.name for post in posts if not (await bench.readings(post.id)).at_rest]
                busy += [t.train for t in (await bench.trains()).trains if t.status != "arrived"]
                return say("still-busy", ", ".join(busy)) if busy else None
            case _:
                post, *item, value = condition
                found = (await bench.readings(post)).read(*item)
                return None if found == value else found

    async def _entries(self, post: str, words: Words) -> list[Entry]:
        return [e for e in await self.bench.entries(post) if e.words[: len(words)] == words]

    async def _saw(self, step: DrillStep, post: str, words: Words) -> None:
        since, matched = self._time, self._matched.get(post, 0)
        later = (
            e for e in await self._entries(post, words) if e.time >= since and e.number > matched
        )
        if not (entry := next(later, None)):
            raise Refused(say("not-seen", time=show_time(since or self._began)))
        gap = entry.time - (since or self._began)
        if gap < step.after or (step.within is not None and gap > step.within):
            raise Refused(say("seen-off-time", time=show_time(entry.time), gap=round(gap)))
        self._time, self._matched[post] = entry.time, entry.number


def _lies_in(line: Line, step: DrillStep) -> bool:
    """Whether a fault is a post's own. A train or a neighbour may bear the name of one."""
    _, post, *fault = step.words
    own = post_faults(line.posts[post]) if post in line.posts else ()
    return any(tuple(fault) in spellings(form) for form in own)


def explain(trouble: Trouble) -> Phrase | str:
    """A trouble's sentence, with its article if it has one."""
    if trouble.article:
        return say("with-article", trouble.phrase, cite(trouble.article))
    return trouble.phrase
