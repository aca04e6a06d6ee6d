from typing import Annotated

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


@app.command()
def reset(
    yes: Annotated[bool, option("yes", "Do not ask first.")] = False,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Put a running or stopped line at rest: no trains, no faults, seals intact."""
    from blockline.cli.actions.reset import check_rights, reset_line
    from blockline.i18n import say
    from protocol.errors import BadInput, Refused

    site = find_site(line, state, broker, ca_file).joined()
    check_rights(site)
    if not yes:
        try:
            answer = input(f"{say('reset-question', line=site.line.name)} {say('reset-choices')} ")
        except EOFError:
            raise BadInput(say("reset-unasked")) from None
        if answer.strip().lower() not in ("y", "yes", "o", "oui"):
            raise Refused(say("reset-declined"))
    run_async(reset_line(site, print))
