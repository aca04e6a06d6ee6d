"""What `check --slips` does: shares the first slips among the cores, and gives the verdict."""

from contextlib import closing
from functools import cache, partial
from pathlib import Path

from blockline.check.way_back import AWAY, HEADWAY, Tried, WayBack
from blockline.cli.actions.simulate import told
from blockline.cores import on_every_core
from blockline.drill.shrink import Part, write_drill
from blockline.i18n import say
from blockline.views.progress import show_progress
from protocol.clock import show_time
from protocol.errors import Refused
from protocol.line.load import load_line
from protocol.parsers import Addressed


@cache
def _way_back(source: str, trains: int, slips: int) -> WayBack:
    """Each process keeps its own, with the states that it has been through."""
    return WayBack(load_line(source), trains, slips)


def _explore(source: str, trains: int, slips: int, first: tuple[int, Addressed]) -> Tried:
    return _way_back(source, trains, slips).explore(*first)


def check_way_back(source: str, trains: int, slips: int, out: Path) -> None:
    """Raises `Refused` at the first failure, having written its drill to `out`."""
    _way_back.cache_clear()
    way_back, total = _way_back(source, trains, slips), Tried()
    bounds = {"trains": trains, "headway": round(HEADWAY), "away": round(AWAY / 60)}
    print(say("check-slips-bounds", slips=slips, moments=len(way_back.moments), **bounds))
    total.add(way_back.without_slips)
    firsts = [] if total.failed else way_back.first_slips()
    with closing(on_every_core(partial(_explore, source, trains, slips), firsts)) as results:
        for done, tried in enumerate(results, 1):
            total.add(tried)
            show_progress(say("check-slips-progress", done=done, all=len(firsts), runs=total.runs))
            if total.failed:
                break
    show_progress()
    if total.failed:
        parts: list[Part] = [*way_back.service, *sorted(total.by_hand, key=lambda deed: deed[0])]
        drill = write_drill(source, load_line(source), parts, total.failed[0][0], out)
        slipped = "; ".join(f"{show_time(time)} {order}" for time, order in total.by_hand) or "-"
        raise Refused(f"{say('check-slips-failed', slipped)} {told(total.failed[0])}\n{drill}")
    minutes = {"took": round(total.slowest / 60), "allowed": round(way_back.allowed / 60)}
    print(say("check-slips-holds", runs=total.runs, merged=total.merged, **minutes))
