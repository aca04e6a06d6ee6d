"""What `simulate` does: works a service for one seed or many, and gives the verdict."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from blockline.day import Spell, built_in_service, draw_faults, failings, work_day
from blockline.graph import report
from blockline.graph.marks import Registers
from blockline.simulation import Simulation
from blockline.timetable import read_timetable
from blockline.words import say
from protocol.errors import Refused
from protocol.linefile import load_line
from protocol.messages import Entry
from protocol.topics import HOST
from protocol.words import printable


@dataclass
class Trial:
    source: str  # what `--line` was given
    timetable: Path | None
    faults: bool

    def __post_init__(self) -> None:
        self.line = line = load_line(self.source)
        path = self.timetable
        self.service = read_timetable(path, line) if path else built_in_service(line)

    def one_day(self, seed: int, graph: Path | None) -> None:
        spells, simulation, failed = self._work(seed)
        report(self.line, _with_unwritten(simulation, spells), graph)
        if self.faults:
            print(say("day-faults", seed=seed, count=len(spells)))
        if failed:
            raise Refused("\n".join([*failed[:20], self._replay(seed)]))
        print(say("day-sound"))

    def many_days(self, seeds: range) -> None:
        faults, failures = 0, []
        for seed in seeds:
            spells, _, failed = self._work(seed)
            faults += len(spells)
            if failed:
                failures.append(seed)
                print(say("day-seed-failed", seed=seed, cause=failed[0]))
        tally = {"trains": len(seeds) * len(self.service), "failed": len(failures)}
        print(say("day-tally", first=seeds[0], last=seeds[-1], faults=faults, **tally))
        if failures:
            raise Refused(self._replay(failures[0]))

    def _work(self, seed: int) -> tuple[list[Spell], Simulation, list[str]]:
        spells = draw_faults(self.line, self.service, seed) if self.faults else []
        simulation = work_day(self.line, self.service, spells)
        failed = [printable(str(say(f"day-{key}", name))) for key, name in failings(simulation)]
        return spells, simulation, failed

    def _replay(self, seed: int) -> str:
        words = ["blockline", "simulate", *([str(self.timetable)] if self.timetable else [])]
        words += ["--line", self.source, *(["--faults", "--seed", str(seed)] * self.faults)]
        return str(say("day-replay", command=shlex.join(words)))


def _with_unwritten(simulation: Simulation, spells: Sequence[Spell]) -> Registers:
    """No register tells of a keeper's lapse or a killed process, but the graph should."""
    entries = list(simulation.registers[HOST])
    for spell in spells:
        party, command = spell.fault.begin
        if party != HOST:
            words = (party, command.split()[1]) if " " in command else (command, "killed")
            entries.append(Entry(0, spell.begins, "line", ("fault", *words)))
            entries.append(Entry(0, spell.ends, "line", ("cure", *words)))
    return simulation.registers | {HOST: sorted(entries, key=lambda entry: entry.time)}
