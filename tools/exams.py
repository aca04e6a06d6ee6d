"""Scripted trainees sit exams, and each must get its verdict: `python -m tools.exams --help`."""

import argparse
import asyncio
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random

from blockline.cores import on_every_core
from blockline.drill.classroom import Trainee, by_the_book, model_answer, sit
from blockline.drill.exam import draw_exam
from blockline.drill.files import read_drill
from blockline.drill.runner import Runner
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from blockline.views.duty_kinds import CALLS
from protocol.line.load import load_line
from protocol.line.model import Post
from protocol.readings import Readings

LINES = ("1902", "1902", "1917", "1938")


def in_another_order(post: Post, random: Random) -> Trainee:
    """It takes its duties at random, rings bell 1 before it closes, and calls as soon as it may."""
    announced: set[float] = set()

    def act(readings: Readings, now: float) -> str | None:
        soon = {"overdue": 55, "unacknowledged": 30, "slow": 30}
        due = [d for d in readings.duties if d.at - soon.get(d.reason, 0) <= now]
        if not due:
            return None
        duty = random.choice(due)
        at, time = post.instruments.get(duty.command[-1]), readings.due.get(duty.command[-1])
        if duty.reason == "close" and at and at.ahead and time and time not in announced:
            announced.add(time)
            return f"ring {at.ahead.far} 1 {at.direction}"
        return " ".join(duty.command)

    return act


def idly(post: Post, random: Random) -> Trainee:
    return lambda readings, now: None


def ringing_at_every_chance(post: Post, random: Random) -> Trainee:
    def act(readings: Readings, now: float) -> str | None:
        wire = random.choice(list(post.windows.values()))
        ring = None if readings.at_rest else f"ring {wire.far} 3 {wire.direction}"
        return by_the_book(readings, now) or ring

    return act


def dangerously(post: Post, random: Random) -> Trainee:
    """No train is kept waiting, and a section is freed as soon as it has been blocked."""

    def act(readings: Readings, now: float) -> str | None:
        for name, at in post.instruments.items():
            here = [train for train in readings.trains if train.signal == name]
            if at.ahead and any(t.phase == "standing" and not t.order for t in here):
                if not post.frame or "set" in (readings.route or {}).values():
                    return f"bulletin {name}"
            elif at.rear and readings.window[at.rear.name] == "red" and not here:
                if readings.seal[name] == "intact":
                    return f"release {name}"
                if not at.ahead and (readings.contact[name], readings.winch[name]) == (
                    "white",
                    "stop",
                ):
                    return f"block {name}"
        return by_the_book(readings, now)

    return act


def without_bell_3(post: Post, random: Random) -> Trainee:
    """It neither calls nor answers."""

    def act(readings: Readings, now: float) -> str | None:
        duties = [duty for duty in readings.duties if duty.reason not in {*CALLS, "wait"}]
        return by_the_book(replace(readings, duties=duties), now)

    return act


TRAINEES: dict[str, Callable[[Post, Random], Trainee]] = {
    "by the book": lambda post, random: by_the_book,
    **{
        kind.__name__.replace("_", " "): kind
        for kind in (in_another_order, idly, ringing_at_every_chance, dangerously, without_bell_3)
    },
}


async def examine(source: str, post_id: str, level: int, seed: int) -> Counter[str]:
    """Counts what was drawn and each right verdict. A wrong one begins with WRONG."""
    exam = await draw_exam(source, post_id, level, seed)
    drill, post = exam.drill, exam.post
    printed = read_drill(f"line {source}\n{exam.text}", Path("printed"))
    await Runner(Target(Simulated(drill.line))).run(printed)
    model = await model_answer(drill, post)
    bell_3 = any(key.reason in {*CALLS, "wait"} for key in model.keys)
    found = Counter(["exams", f"with {len(exam.faults)} faults", *["about bell 3"] * bell_3])
    for name, kind in TRAINEES.items():
        judge = (await sit(drill, post, kind(post, Random(seed)), model)).judge
        sound = name in ("by the book", "in another order") or (
            kind is without_bell_3 and not bell_3
        )
        right = (judge.passed and judge.score == 100) if sound else not judge.passed
        where = f"--line {source} --as {post_id} --level {level} --seed {seed}"
        found[f"{name}: right" if right else f"WRONG {name}, {judge.score}: {where}"] += 1
        found[f"{name}: an incident"] += bool(judge.incident)
    return +found


def _examine(seed: int) -> Counter[str]:
    random = Random(seed)
    source = random.choice(LINES)
    post = random.choice(list(load_line(source).posts))
    return asyncio.run(examine(source, post, 1 + seed % 3, seed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exams", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="seed")
    asked = parser.parse_args()
    seeds = range(asked.first, asked.first + asked.exams)
    total = sum(on_every_core(_examine, seeds), Counter[str]())
    print(*(f"{count:5} {what}" for what, count in sorted(total.items())), sep="\n")
    sys.exit(any(what.startswith("WRONG") for what in total))
