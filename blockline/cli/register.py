from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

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

if TYPE_CHECKING:
    from blockline.live.site import Site

Number = Annotated[int | None, typer.Argument(help="Default: the latest.", min=1)]


class Format(StrEnum):
    text = "text"
    csv = "csv"
    json = "json"


@app.command()
def register(
    post: Annotated[str, typer.Argument(help="A post, or 'host' for the trains and faults.")],
    format: Annotated[Format, option("format", "", case_sensitive=False)] = Format.text,
    irregularities: Annotated[
        bool, option("irregularities", "Only a frame's faults and their repairs.")
    ] = False,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Print a post's register: from its file, or with --broker alone from the running post."""
    from blockline.cli.actions.register import WRITERS, is_irregular, read_register
    from protocol.topics import HOST

    site = find_site(line, state, None if state else broker, ca_file).joined()
    name = HOST if post.lower() == HOST else site.line.post(post).id

    async def show() -> None:
        entries = await read_register(site, name)
        wanted = (e for e in entries if not irregularities or is_irregular(site.line, name, e))
        WRITERS[format](site.line, name, wanted)

    run_async(show())


@app.command()
def declaration(
    post: Annotated[str, typer.Argument(help="A post with a frame.")],
    number: Number = None,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Print both copies of a declaration of works."""
    _print_form(
        "declaration", find_site(line, state, None if state else broker, ca_file), post, number
    )


@app.command()
def bulletin(
    post: Annotated[str, typer.Argument(help="The post that gave it.")],
    number: Number = None,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Print a bulletin that has been given, form 783b, with its counterfoil."""
    _print_form(
        "bulletin", find_site(line, state, None if state else broker, ca_file), post, number
    )


def _print_form(kind: str, site: "Site", post: str, number: int | None) -> None:
    from blockline.cli.actions.register import read_register
    from blockline.views.forms import FORMS, as_text

    at = site.line.post(post)

    async def show() -> None:
        print(as_text(FORMS[kind](at, await read_register(site.joined(), at.id), number)))

    run_async(show())
