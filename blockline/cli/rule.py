from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import Lang, console


@app.command()
def rule(
    asked: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="ARTICLE|COMMAND", help="Such as 17, 1917:5, 1938:II.9 or bulletin."
        ),
    ] = None,
    lang: Lang = None,
) -> None:
    """Explain an article or a command. Without one, list them all."""
    from blockline.views.rulebook import as_text, look_up

    screen = console()
    screen.print(as_text(look_up(" ".join(asked or ()))), width=min(screen.width, 100))
