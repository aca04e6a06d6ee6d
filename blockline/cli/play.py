from pathlib import Path
from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    Speed,
    State,
    find_site,
    option,
    run_async,
)
from blockline.cli.post import in_terminal

_FILE = {"exists": True, "dir_okay": False, "resolve_path": True}


@app.command()
def play(
    name: Annotated[str, typer.Argument(help="Your post, such as corberon.")],
    timetable: Annotated[
        Path | None, option("timetable", "Run these trains, and no others.", **_FILE)
    ] = None,
    speed: Speed = None,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Work one post of a fresh line, with automatic neighbours and trains."""
    from blockline.cli.actions.play import play
    from blockline.cli.actions.post import renamed
    from blockline.terminal import say
    from protocol.errors import BadInput

    site = find_site(line, state, broker, ca_file)
    yours = site.line.post(name)
    if not in_terminal():
        raise BadInput(say("needs-terminal"))
    print(say("starting"))
    run_async(play(site, yours, timetable, speed, renamed(name, yours, line)), interrupted=0)
