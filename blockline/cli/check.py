from pathlib import Path
from typing import Annotated

from blockline.cli import app
from blockline.cli.options import Lang, LineName, find_site, option


@app.command()
def check(
    out: Annotated[Path, option("out", "Where a violation's drill is written.")] = Path(
        "violation.drill"
    ),
    line: LineName = "1902",
    lang: Lang = None,
) -> None:
    """Explore every state that three trains and any keeper without a seal can reach."""
    from blockline.check.report import check as check_line

    site = find_site(line)
    check_line(site.line, site.source, out, print)
