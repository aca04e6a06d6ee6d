import sys
from pathlib import Path
from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import Broker, CaFile, Lang, LineName, State, find_site, run_async


@app.command()
def graph(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE.svg]", help="Without it, only the delays.")
    ] = None,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Draw the time-distance graph of a real run, from its registers, and sum up its delays."""
    from blockline.cli.actions.register import read_register
    from blockline.graph.report import check_name, report
    from blockline.i18n import say
    from protocol.errors import Trouble
    from protocol.i18n import printable
    from protocol.topics import HOST

    check_name(file)
    site = find_site(line, state, None if state else broker, ca_file).joined()

    async def show() -> None:
        registers, troubles = {}, []
        for name in (HOST, *site.line.posts):
            try:
                registers[name] = list(await read_register(site, name))
            except Trouble as trouble:
                troubles.append(trouble)
        if not registers:
            raise troubles[0]
        for cause in troubles:
            print(printable(str(say("graph-without", cause=cause))), file=sys.stderr)
        report(site.line, registers, file)

    run_async(show())
