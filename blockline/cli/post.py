import sys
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
    find_site,
    option,
    run_async,
)


def in_terminal() -> bool:
    streams = (sys.stdin, sys.stdout, sys.stderr)  # Textual draws on the last
    return all(stream and stream.isatty() for stream in streams)


@app.command()
def post(
    name: Annotated[str, typer.Argument(help="palezieux, corberon or chexbres on the 1902 line.")],
    headless: Annotated[bool, option("headless", "No panel: print the register.")] = False,
    auto: Annotated[bool, option("auto", "Start with the automatic keeper on duty.")] = False,
    no_host: Annotated[bool, option("no-host", "Never start a host.", hidden=True)] = False,
    wait: Wait = None,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Run one post: with its panel in a terminal, and headless without one."""
    from blockline.cli.actions.post import open_post, renamed, run_headless
    from blockline.terminal.run import run_panel

    site = find_site(line, state, broker, ca_file)
    headless, patience = headless or not in_terminal(), site.patience(wait)
    # A person takes the post; a headless one comes back from a crash with whoever was on duty.
    keeper = (auto or None) if headless else auto
    with open_post(site, site.line.post(name), keeper, start_host=not no_host) as local:
        work = (
            run_headless(local, patience)
            if headless
            else run_panel(local, patience, inbox=renamed(name, local.post, line))
        )
        run_async(work, interrupted=0)
