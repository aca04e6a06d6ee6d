"""What `simulate` does: works a service for one seed or many, and gives the verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from blockline.cli.options import command_line
from blockline.cores import on_every_core
from blockline.drill.shrink import Part, write_drill
from blockline.graph.marks import Registers
from blockline.graph.report import report
from blockline.host.timetable import read_timetable
from blockline.i18n import say
from blockline.sim.scenario import (
    Spell,
    WorkedDay,
    built_in_service,
    draw_faults,
    failings,
    work_day,
)
from blockline.sim.slips import draw_slips
from blockline.views.progress import show_progress
from protocol.entries import Elsewhere
from protocol.errors import Refused
from protocol.faults import PostFault, ProcessFault
from protocol.i18n import printable
from protocol.line.load import load_line
from protocol.messages import Entry
from protocol.topics import HOST


@dataclass(frozen=True)
class Outcome:
    faults: int
    slips: int
    failed: list[tuple[str, str]]
    took: float  # from the last slip, fault or departure until rest
    allowed: float


@dataclass
class Days:
    source: str  # what `--line` was given
    timetable: Path | None
    faults: bool
    slips: int = 0

    def __post_init__(self) -> None:
        self.line = line = load_line(self.source)
        path, self.warnings = self.timetable, list[str]()
        self.service = (
            read_timetable(path, line, self.warnings.append) if path else built_in_service(line)
        )

    def one_day(self, seed: int, graph: Path | None) -> None:
        spells, day = self._work(seed)
        report(self.line, _with_unwritten(day, spells), graph)
        if self.faults:
            print(say("day-faults", seed=seed, count=len(spells)))
        if self.slips:
            print(say("day-slips", count=day.slips, incidents=day.host.state.incidents))
        if failed := failings(day):
            raise Refused("\n".join([*map(told, failed[:20]), *self._to_see_again(seed)]))
        print(say("day-came-back" if self.slips else "day-sound"))

    def many_days(self, seeds: range) -> None:
        outcomes = []
        for seed, outcome in zip(seeds, self._outcomes(seeds), strict=True):
            outcomes.append(outcome)
            show_progress(say("day-progress", done=len(outcomes), all=len(seeds)))
            if outcome.failed:
                show_progress()
                print(say("day-seed-failed", seed=seed, cause=told(outcome.failed[0])))
        show_progress()
        failures = [seed for seed, outcome in zip(seeds, outcomes, strict=True) if outcome.failed]
        tally = {"trains": len(seeds) * len(self.service), "failed": len(failures)}
        faults = sum(outcome.faults for outcome in outcomes)
        print(say("day-tally", first=seeds[0], last=seeds[-1], faults=faults, **tally))
        if self.slips:
            worst = max(outcomes, key=lambda outcome: outcome.took / outcome.allowed)
            minutes = {"took": round(worst.took / 60), "allowed": round(worst.allowed / 60)}
            print(say("day-slowest", slips=sum(o.slips for o in outcomes), **minutes))
        if failures:
            raise Refused("\n".join(self._to_see_again(failures[0])))

    def _outcomes(self, seeds: range) -> Iterator[Outcome]:
        work = partial(_outcome, self.source, self.timetable, self.faults, self.slips)
        return on_every_core(work, seeds)

    def _work(self, seed: int) -> tuple[list[Spell], WorkedDay]:
        line, service = self.line, self.service
        spells = draw_faults(line, service, seed) if self.faults else []
        slips = draw_slips(line, service, seed, self.slips)
        return spells, work_day(line, service, spells, slips, seed if self.faults else None)

    def _to_see_again(self, seed: int) -> Iterator[str]:
        words = ["simulate", *([str(self.timetable)] if self.timetable else [])]
        words += ["--line", self.source, *["--faults"] * self.faults]
        words += ["--slips", str(self.slips)] if self.slips else []
        words += ["--seed", str(seed)] if self.faults or self.slips else []
        yield str(say("day-replay", command=command_line(*words)))
        if self.slips:
            spells, day = self._work(seed)
            file = Path(f"seed-{seed}.drill")
            parts: list[Part] = [*self.service, *spells, *day.by_hand]
            yield str(write_drill(self.source, self.line, parts, failings(day)[0][0], file))


_days = cache(Days)  # a worker reads the line and the timetable once


def _outcome(source: str, timetable: Path | None, faults: bool, slips: int, seed: int) -> Outcome:
    spells, day = _days(source, timetable, faults, slips)._work(seed)
    return Outcome(len(spells), day.slips, failings(day), day.took, day.allowed)


def told(failing: tuple[str, str]) -> str:
    return printable(str(say(f"day-{failing[0]}", failing[1])))


def _with_unwritten(simulation: WorkedDay, spells: Sequence[Spell]) -> Registers:
    """No register tells of a keeper's lapse or a killed process, but the graph should."""
    entries = list(simulation.registers[HOST])
    for spell in spells:
        party, fault = spell.fault
        if isinstance(fault, ProcessFault | PostFault):
            named = (
                (fault.name, "killed") if isinstance(fault, ProcessFault) else (party, fault.verb)
            )
            entries.append(Entry(0, spell.begins, "line", Elsewhere("fault", *named).words))
            entries.append(Entry(0, spell.ends, "line", Elsewhere("cure", *named).words))
    return simulation.registers | {HOST: sorted(entries, key=lambda entry: entry.time)}
