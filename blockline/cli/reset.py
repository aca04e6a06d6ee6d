from typing import Annotated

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
    from blockline import resetting
    from blockline.words import say
    from protocol.errors import BadInput, Refused

    place = find_place(line, state, broker, ca_file)
    resetting.check_rights(place)
    if not yes:
        try:
            answer = input(f"{say('reset-question', line=place.line.name)} {say('reset-choices')} ")
        except EOFError:
            raise BadInput(say("reset-unasked")) from None
        if answer.strip().lower() not in ("y", "yes", "o", "oui"):
            raise Refused(say("reset-declined"))
    run_async(resetting.reset(place, print))
