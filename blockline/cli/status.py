from typing import Annotated

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    State,
    console,
    find_place,
    option,
    run_async,
)


@app.command()
def status(
    as_json: Annotated[bool, option("json", "Print {POST: STATE}.")] = False,
    post: Annotated[
        str | None, option("post", "Only this post, or 'host'.", metavar="NAME")
    ] = None,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Show every post's readings. Exits 3 if one does not answer."""
    from blockline.status import show_status
    from protocol.topics import HOST

    place = find_place(line, state, broker, ca_file)
    only = post if post in (None, HOST) else place.line.post(post or "").id
    place.require_broker()
    run_async(show_status(place, only, as_json, console()))
