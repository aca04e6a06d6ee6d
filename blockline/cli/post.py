from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    State,
    Wait,
    find_place,
    option,
    run_async,
)


@app.command()
def post(
    name: Annotated[str, typer.Argument(help="palezieux, corberon or chexbres on the 1902 line.")],
    headless: Annotated[bool, option("headless", "No panel: print the register.")] = False,
    auto: Annotated[bool, option("auto", "Start with the automatic keeper on duty.")] = False,
    no_host: Annotated[bool, option("no-host", "Never start a host.", hidden=True)] = False,
    wait: Wait = 10,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Run one post."""
    from blockline.posting import open_post, run_headless

    place = find_place(line, state, broker, ca_file)
    with open_post(place, place.line.post(name), auto or None, start_host=not no_host) as process:
        run_async(run_headless(process, wait), interrupted=0)
