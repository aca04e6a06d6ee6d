"""Draws an examination: a service with a hidden fault, or none, written as a drill.

An exam is one episode, or at level 3 two, each from rest to rest. An episode is kept only if it
tells trainees apart on this line: a keeper who goes by the book passes it, and one who does only
the routine does not.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from random import Random

from blockline.drill.classroom import by_the_book, model_answer, sit
from blockline.drill.files import read_drill
from blockline.drill.judge import Model
from blockline.drill.language import Drill
from blockline.drill.runner import Runner
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from blockline.i18n import say
from protocol.commands.base import PostCommand
from protocol.commands.block import Release, Ring
from protocol.i18n import LANGUAGES, Phrase
from protocol.line.load import load_line
from protocol.line.model import OPPOSITE, Instrument, Line, Post
from protocol.readings import Hint, Readings

FAULTS = {
    1: (0, 1, 1, 1, 1),
    2: (0, 1, 1, 1, 1, 1),
    3: (0, 1, 1, 2, 2, 2, 2, 2, 2, 2),
}  # drawn from
_TRIES = 12


@dataclass(frozen=True)
class HiddenFault:
    """A fault, as the steps before its train starts, while it runs, and once all is at rest."""

    told: Phrase
    level: int = 1
    before: Sequence[str] = ()
    during: Sequence[str] = ()
    after: Sequence[str] = ()


@dataclass
class Exam:
    source: str  # what `--line` would be given
    post: Post
    level: int
    seed: int
    steps: list[str] = field(default_factory=list)
    faults: list[Phrase] = field(default_factory=list)
    shown: list[Ring | Release] = field(default_factory=list)  # what the drill looks for

    def title(self, language: str) -> str:
        faults = " ".join(fault.text(language) for fault in self.faults or [say("exam-none")])
        named = say("exam-title", level=self.level, seed=self.seed, post=self.post.name)
        return f"{named.text(language)} {faults}"

    @property
    def text(self) -> str:
        """The drill, without its `line`."""
        post = self.post
        checks = [f"saw {post.id} {command}" for command in self.shown]
        checks += (
            [] if self.faults else [f"never {post.id} ring {far} 3" for far in post.neighbours]
        )
        heading = [*(f"title {lang} {self.title(lang)}" for lang in LANGUAGES), f"role {post.id}"]
        return "\n".join([*heading, "", "auto all", *self.steps, "", *checks, "expect safe", ""])

    @property
    def drill(self) -> Drill:
        return read_drill(self.text, Path(f"exam-{self.level}"), self.source)


def _lying(told: Phrase, *faults: str, level: int = 1) -> HiddenFault:
    before, after = ([f"{verb} {fault}" for fault in faults] for verb in ("fault", "cure"))
    return HiddenFault(told, level, before, after=after)


def _hidden_faults(line: Line, at: Instrument, train: int) -> Iterator[HiddenFault]:
    for window in filter(None, (at.ahead, at.rear)):
        far = line.posts[window.far]
        theirs, name = far.wires[at.post, at.direction], far.name
        running = (at if window.entry else far.instruments[theirs.instrument]).running
        red, white = (f"until {at.post} window {window.name} {c}" for c in ("red", "white"))
        overdue, given_up = (f"wait {round(running) + 60 * minutes}s" for minutes in (4, 6))
        late, stalled = f"train {train} late", f"train {train} stalled"
        yield HiddenFault(
            say("exam-late", train), 1, (), (red, f"fault {late}", white, f"cure {late}")
        )
        during = (red, f"fault {stalled}", overdue, f"cure {stalled}")
        yield HiddenFault(say("exam-stalled", train), 2, (), during)
        if not window.entry:
            yield _lying(say("exam-forgets-block", name), f"{far.id} forgets-block")
            yield _lying(say("exam-contact"), f"{at.post} contact {at.contact}", level=2)
            continue
        silent, deaf = f"{far.id} forgets-acknowledge", f"{far.id} bell {theirs.name}"
        yield _lying(say("exam-forgets-train", name), f"{far.id} forgets-train")
        yield _lying(say("exam-forgets-acknowledge", name), silent)
        yield _lying(say("exam-dead-bell", name), silent, deaf, level=2)
        away, wire = f"{far.id} away", f"{at.post} {far.id} {at.direction}"
        during = (red, f"fault {away}", given_up, f"cure {away}")
        yield HiddenFault(say("exam-away", name), 3, (), during)
        cut = (red, "wait 20s", f"cut {wire}", given_up, f"mend {wire}")
        yield HiddenFault(say("exam-cut", name), 3, (), cut)


def _episode(blank: Exam, first: int, faulty: bool, crowded: bool, random: Random) -> Exam:
    """`first` is the lowest of its trains' numbers, and is odd."""
    at = random.choice(list(blank.post.instruments.values()))
    train, other = (first, first + 1) if at.direction == "odd" else (first + 1, first)
    found = [
        t for t in _hidden_faults(load_line(blank.source), at, train) if t.level <= blank.level
    ]
    fault = random.choices(found, [t.level for t in found])[0] if faulty else None
    service = [f"train {train} {at.direction}"]
    if crowded and random.random() < 0.4:
        service.append(f"train {train + 2} {at.direction}")
    if crowded and blank.level > 1:
        service[:0] = [
            f"train {other} {OPPOSITE[at.direction]}",
            f"wait {random.randint(20, 240)}s",
        ]
    if not fault:
        return replace(blank, steps=[*service, "until rest"])
    steps = [*fault.before, *service, *fault.during, "until rest", *fault.after]
    return replace(blank, steps=steps, faults=[fault.told])


async def _tells_apart(episode: Exam, model: Model) -> bool:
    reasons = {key.reason for key in model.keys}

    def routine_only(readings: Readings, now: float) -> str | None:
        duties = [duty for duty in readings.duties if duty.reason not in reasons]
        return by_the_book(replace(readings, duties=duties), now)

    if model.took == inf or bool(reasons) != bool(episode.faults):
        return False
    return not (
        reasons and (await sit(episode.drill, episode.post, routine_only, model)).judge.passed
    )


async def _done_unattended(exam: Exam, keys: list[Hint]) -> list[Ring | Release]:
    """An automatic keeper is quicker than a person, and may be spared a call by a second."""
    drill, found = exam.drill, []
    await Runner(Target(line := Simulated(drill.line))).run(drill)
    written = line.simulation.registers[exam.post.id]
    for key in keys:
        at = next((n for n, entry in enumerate(written) if entry.begins_with(key.command)), None)
        if at is not None and isinstance(command := PostCommand.read(key.command), Ring | Release):
            found.append(command)
            written = written[at + 1 :]
    return found


def usual_post(line: Line) -> Post:
    """A block post, if the line has one."""
    return min(line.posts.values(), key=lambda post: post.station)


async def draw_exam(source: str, post: str, level: int, seed: int) -> Exam:
    random = Random(f"exam {post} {level} {seed}")
    blank = Exam(source, load_line(source).posts[post], level, seed)
    exam, episodes = replace(blank, steps=[], faults=[]), 2 if level == 3 else 1
    keys: list[Hint] = []
    faulty = random.sample(range(episodes), random.choice(FAULTS[level]))
    for n in range(episodes):
        for tried in range(_TRIES + 1):
            last = tried == _TRIES  # a lone train and no fault, which any line can run
            episode = _episode(blank, 11 + 10 * n, n in faulty and not last, not last, random)
            model = await model_answer(episode.drill, exam.post)
            if last or await _tells_apart(episode, model):
                break
        exam.steps += episode.steps
        exam.faults += episode.faults
        keys += model.keys
    return replace(exam, shown=await _done_unattended(exam, keys))
