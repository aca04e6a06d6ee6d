from pathlib import Path
from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import Lang, LineName

lines = typer.Typer(help="Write and check a line of your own.", no_args_is_help=True)
app.add_typer(lines, name="line")


@lines.command()
def new(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE.toml]", help="Without it, the example is printed."),
    ] = None,
    lang: Lang = None,
) -> None:
    """Write a commented example to start from."""
    from blockline.cli.actions.line import write_example

    write_example(file)


@lines.command()
def show(
    file: Annotated[str | None, typer.Argument(metavar="[FILE.toml]")] = None,
    line: LineName = "1902",
    lang: Lang = None,
) -> None:
    """Check a line file, and list its posts, signals and hardware."""
    from blockline.cli.actions.line import describe_line
    from protocol.line.load import load_line

    print(*describe_line(load_line(file or line)), sep="\n")
