from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import (
    Attach,
    Broker,
    CaFile,
    Lang,
    LineName,
    Report,
    State,
    command_line,
    console,
    find_site,
    line_option,
    option,
    run_async,
    state_folder,
)
from blockline.cli.post import in_terminal


@app.command()
def drill(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME|FILE...", help="See --list; or a procedure, as in art-17."),
    ] = None,
    simulate: Annotated[bool, option("simulate", "In one process, on virtual time.")] = False,
    listing: Annotated[bool, option("list", "List the drills, from easy to hard.")] = False,
    quiet: Annotated[bool, option("quiet", "Print verdicts only, no timelines.")] = False,
    trainee: Annotated[
        str | None, option("as", "Work this post yourself, and be debriefed.", metavar="POST")
    ] = None,
    hints: Annotated[bool, option("hints", "With --as: show each step when it is due.")] = False,
    report: Report = None,
    attach: Attach = False,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Watch a drill, or with --as work a post in it and be debriefed."""
    from blockline.cli.actions.drill import list_drills, run_drills
    from blockline.drill.files import load_drill
    from blockline.i18n import say
    from protocol.errors import BadInput

    if listing:
        list_drills(state_folder(state), console())
        return
    if not names:
        raise BadInput(say("which-drill"))
    ways = [
        flag
        for flag, on in (("--as", trainee), ("--simulate", simulate), ("--attach", attach))
        if on
    ]
    if len(ways) > 1:
        raise BadInput(say("not-together", *ways))
    site = find_site(line, state, broker, ca_file)
    drills = [load_drill(name, site.source) for name in names]
    if not (trainee or report or hints):
        mode = "simulate" if simulate else "attach" if attach else "own"
        run_async(run_drills(drills, site, mode, console(), quiet))
        return
    from blockline.cli.actions.exercise import Attempt, run_exercise
    from blockline.drill.exercise import for_trainee

    if not trainee or len(drills) > 1:
        raise BadInput(say("one-exercise"))
    post = drills[0].line.post(trainee)
    for_trainee(drills[0], post)  # so that a wrong post is named before a missing terminal is
    if not in_terminal():
        raise BadInput(say("exercise-needs-terminal"))
    again = command_line("drill", names[0], "--as", post.id, *line_option(line))
    run_async(run_exercise(Attempt(drills[0], post, hints, again, report), site, console()))
