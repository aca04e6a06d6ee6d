from pathlib import Path
from typing import Annotated

from blockline.cli import app
from blockline.cli.options import Lang, LineName, find_site, option


@app.command()
def check(
    out: Annotated[Path, option("out", "Where a violation's drill is written.")] = Path(
        "violation.drill"
    ),
    slips: Annotated[
        int,
        option(
            "slips",
            "Instead, prove that the line comes back after this many slips. For 2, lower --trains.",
            min=0,
            max=9,
            metavar="COUNT",
        ),
    ] = 0,
    trains: Annotated[
        int | None,
        option(
            "trains",
            "For --slips, from each end in turn. Default: 4.",
            min=0,
            max=20,
            metavar="COUNT",
        ),
    ] = None,
    line: LineName = "1902",
    lang: Lang = None,
) -> None:
    """Explore every state that three trains each way and keepers without seals can reach."""
    from blockline.check.report import check as check_line
    from blockline.cli.actions.check import check_way_back
    from blockline.i18n import say
    from protocol.errors import BadInput

    site = find_site(line)
    if slips:
        check_way_back(site.source, 4 if trains is None else trains, slips, out)
    elif trains is not None:
        raise BadInput(say("check-trains-need-slips"))
    else:
        check_line(site.line, site.source, out, print)
