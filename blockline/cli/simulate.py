from pathlib import Path
from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import Lang, LineName, option, warn


@app.command()
def simulate(
    timetable: Annotated[
        Path | None, typer.Argument(help="A CSV file. Default: a service of twenty trains.")
    ] = None,
    faults: Annotated[
        bool, option("faults", "Lay faults on the line, drawn from the seed.")
    ] = False,
    slips: Annotated[
        int, option("slips", "Add this many random commands.", min=0, max=1000, metavar="COUNT")
    ] = 0,
    seed: Annotated[int, option("seed", "The same seed gives the same day.", min=0)] = 1,
    seeds: Annotated[
        int | None,
        option("seeds", "Try this many seeds from --seed on.", min=1, metavar="COUNT"),
    ] = None,
    graph: Annotated[
        Path | None, option("graph", "Draw the time-distance graph.", metavar="FILE.svg")
    ] = None,
    line: LineName = "1902",
    state: Annotated[Path | None, option("state", "Nothing is stored.", hidden=True)] = None,
    lang: Lang = None,
) -> None:
    """Work a whole timetable on virtual time. Exits 1 if the day goes wrong."""
    from blockline.cli.actions.simulate import Days
    from blockline.graph.report import check_name
    from blockline.i18n import say
    from protocol.errors import BadInput

    check_name(graph)
    if seeds and graph:
        raise BadInput(say("not-together", "--seeds", "--graph"))
    if seeds and not (faults or slips):
        raise BadInput(say("day-seeds-need-faults"))
    days = Days(line, timetable, faults, slips)
    for warning in days.warnings:
        warn(warning)
    if seeds:
        days.many_days(range(seed, seed + seeds))
    else:
        days.one_day(seed, graph)
