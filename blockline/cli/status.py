from typing import Annotated

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    State,
    console,
    find_site,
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
    from blockline.cli.actions.status import show_status
    from protocol.topics import HOST

    site = find_site(line, state, broker, ca_file).joined()
    only = post if post in (None, HOST) else site.line.post(post or "").id
    site.require_broker()
    run_async(show_status(site, only, as_json, console()))
