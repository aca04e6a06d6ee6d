"""Cuts a failed day down to what makes it fail, and writes that as a drill."""

import asyncio
from collections.abc import Iterator, Sequence
from pathlib import Path

from blockline.drill.files import read_drill
from blockline.drill.runner import Runner
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from blockline.host.state import Booking
from blockline.i18n import say
from blockline.sim.scenario import Spell, failings, work_day
from protocol.commands.host import BookTrain
from protocol.errors import Trouble
from protocol.faults import Doomed, Killed, Lay
from protocol.i18n import Phrase
from protocol.line.load import built_in
from protocol.line.model import Line
from protocol.parsers import Addressed

Part = Booking | Spell | tuple[float, Addressed]


def _fails(line: Line, parts: Sequence[Part], kind: str) -> bool:
    service = [part for part in parts if isinstance(part, Booking)]
    spells = [part for part in parts if isinstance(part, Spell)]
    day = work_day(line, service, spells, [part for part in parts if isinstance(part, tuple)])
    return any(found == kind for found, _ in failings(day))


def shrink(line: Line, parts: Sequence[Part], kind: str) -> Sequence[Part]:
    """Leave out runs of parts, and then single ones, for as long as the day fails that way."""
    size = len(parts)
    while size:
        before = len(parts)
        for start in reversed(range(0, len(parts), size)):
            fewer = [*parts[:start], *parts[start + size :]]
            if _fails(line, fewer, kind):
                parts = fewer
        size = 1 if size == 1 and len(parts) < before else size // 2
    return parts


def _step(order: Addressed) -> str:
    party, command = order
    if isinstance(command, Lay) and isinstance(command.fault, Doomed):
        command = Lay(Killed(command.fault.name))  # a drill cannot time a kill so finely
    return str(Addressed(party, command))


def _steps(parts: Sequence[Part]) -> Iterator[str]:
    timed = []
    for part in parts:
        if isinstance(part, Booking):
            timed.append((part.departs, str(BookTrain(part.train, part.direction, part.kind))))
        else:
            acts = part.acts if isinstance(part, Spell) else [part]
            timed += [(time, _step(order)) for time, order in acts]
    yield "auto all"
    now = round(min((time for time, _ in timed), default=0))
    for time, step in sorted(timed, key=lambda pair: pair[0]):
        if round(time) > now:
            yield f"wait {round(time) - now}s"
        now = round(time)
        yield step
    yield from ("auto all", "until rest")


def write_drill(source: str, line: Line, parts: Sequence[Part], kind: str, file: Path) -> Phrase:
    """`kind` is the failing that the drill is to show."""
    if not _fails(line, parts, kind):
        return say("day-no-drill")
    steps = list(_steps(shrink(line, parts, kind)))
    steps += ["expect safe"] if kind in ("shared", "sent-into") else []
    text = "\n".join(
        [f"line {source if source in built_in() else Path(source).resolve()}", *steps, ""]
    )
    try:
        file.write_text(text, "utf-8")
    except OSError as error:
        return say("unwritable", file=file, cause=error.strerror)
    try:
        asyncio.run(Runner(Target(Simulated(line))).run(read_drill(text, file)))
    except (Trouble, AssertionError):
        return say("day-drill", file=file, steps=len(steps))
    return say("day-drill-passes", file=file, steps=len(steps))
