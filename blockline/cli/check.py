from pathlib import Path
from typing import Annotated

from blockline.cli import app
from blockline.cli.options import Lang, LineName, find_place, option


@app.command()
def check(
    out: Annotated[Path, option("out", "Where a violation's drill is written.")] = Path(
        "violation.drill"
    ),
    line: LineName = "1902",
    lang: Lang = None,
) -> None:
    """Explore every reachable state, and show that it is safe."""
    from blockline.check.report import check as check_line

    place = find_place(line)
    check_line(place.line, place.source, out, print)
