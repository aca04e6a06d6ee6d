from pathlib import Path
from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    State,
    find_site,
    option,
    run_async,
)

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


@lines.command("test")
def try_out(
    file: Annotated[str | None, typer.Argument(metavar="[FILE.toml]")] = None,
    post: Annotated[str | None, option("post", "Only this post's devices.", metavar="NAME")] = None,
    hold: Annotated[
        float, option("hold", "Seconds for each output; 0 works none.", min=0, max=600)
    ] = 1.5,
    seconds: Annotated[
        float | None, option("seconds", "Then listen this long. Default: until Ctrl-C.", min=0)
    ] = None,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Work each output in turn, and show each sensor as it fires. Keep trains still meanwhile."""
    from blockline.cli.actions.wiring import try_wiring

    site = find_site(file or line, state, broker, ca_file)
    posts = [site.line.post(post)] if post else list(site.line.posts.values())
    listen = float("inf") if seconds is None else seconds
    run_async(try_wiring(site, posts, hold, listen), interrupted=0)
