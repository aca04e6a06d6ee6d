"""Starts each fault at every half minute of a two-way service: `python -m tools.sweep [LINE]`."""

import sys
from collections.abc import Iterator

from blockline.host.state import Booking
from blockline.sim.scenario import Spell, failings, work_day
from protocol.clock import MORNING, show_time
from protocol.line.load import load_line
from protocol.line.model import Line
from protocol.parsers import every_fault

SERVICE = [
    Booking(str(n), "odd" if n % 2 else "even", MORNING + 60 * (n - 11)) for n in range(11, 15)
]
LASTS = (45, 25 * 60)  # too short for anyone to call, and long enough for the telegraph


def spells(line: Line) -> Iterator[Spell]:
    end = max(entry.time for entry in work_day(line, SERVICE).registers["host"])
    for fault in every_fault(line, [booking.train for booking in SERVICE]):
        for begins in range(int(MORNING), int(end) + 30, 30):
            yield from (Spell(fault, begins, begins + lasts) for lasts in LASTS)


def main(name: str = "1902") -> int:
    line, runs, failed = load_line(name), 0, 0
    for spell in spells(line):
        runs += 1
        if found := failings(work_day(line, SERVICE, [spell])):
            failed += 1
            print(spell.fault.change(True), show_time(spell.begins), show_time(spell.ends), found)
    print(f"{runs} runs, {failed} failed")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
