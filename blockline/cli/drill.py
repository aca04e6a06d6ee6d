from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import (
    Attach,
    Broker,
    CaFile,
    Lang,
    LineName,
    State,
    console,
    find_place,
    option,
    run_async,
)


@app.command()
def drill(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAME|FILE...", help="See --list.")
    ] = None,
    simulate: Annotated[bool, option("simulate", "In one process, on virtual time.")] = False,
    listing: Annotated[bool, option("list", "List the drills, from easy to hard.")] = False,
    quiet: Annotated[bool, option("quiet", "Print verdicts only, no timelines.")] = False,
    attach: Attach = False,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Run drills, each on a fresh line of its own."""
    from blockline.drill.files import load_drill
    from blockline.drill.session import list_drills, run_drills
    from blockline.words import say
    from protocol.errors import BadInput

    if listing:
        list_drills(console())
        return
    if not names:
        raise BadInput(say("which-drill"))
    if simulate and attach:
        raise BadInput(say("not-together", "--simulate", "--attach"))
    place = find_place(line, state, broker, ca_file)
    drills = [load_drill(name, place.source) for name in names]
    mode = "simulate" if simulate else "attach" if attach else "own"
    run_async(run_drills(drills, place, mode, console(), quiet))
