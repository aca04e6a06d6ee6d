from enum import StrEnum
from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    State,
    find_place,
    option,
    run_async,
)


class Format(StrEnum):
    text = "text"
    csv = "csv"
    json = "json"


@app.command()
def register(
    post: Annotated[str, typer.Argument(help="A post, or 'host' for the trains and faults.")],
    format: Annotated[Format, option("format", "", case_sensitive=False)] = Format.text,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Print a post's register: from its file, or with --broker alone from the running post."""
    from blockline.registers import WRITERS, read_register
    from protocol.topics import HOST

    place = find_place(line, state, None if state else broker, ca_file)
    name = HOST if post.lower() == HOST else place.line.post(post).id

    async def show() -> None:
        WRITERS[format](place.line, name, await read_register(place, name))

    run_async(show())
