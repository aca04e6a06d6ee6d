from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import Broker, CaFile, Lang, LineName, State, find_place, run_async


@app.command()
def do(
    step: Annotated[list[str], typer.Argument(help="Such as: palezieux open even")],
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Do one step of the drill language on the running line."""
    from blockline.client import Client
    from blockline.drill.language import read_step
    from blockline.drill.runner import Runner
    from blockline.drill.running import Running, check_possible
    from blockline.words import say
    from protocol.topics import BROKER
    from protocol.words import printable

    place = find_place(line, state, broker, ca_file)
    read = read_step(place.line, " ".join(step).split(), live=True)
    check_possible(read.words, place, attach=False)
    reviving = read.words == ("start", BROKER)
    if reviving:
        place.broker_down.unlink(missing_ok=True)
    place.require_broker()

    async def act() -> None:
        async with Client.open(place.line, place.locate, 10 if reviving else 1) as client:
            reply = await Runner(Running(place, client)).do(read)
        verb, *rest = read.words
        done = say("done", step=reply.command if reply and verb == "call" else " ".join(read.words))
        print(printable(reply.message) if reply and reply.message else done)
        if verb == "start" and not reviving:
            print(say("in-background", rest[0]))

    run_async(act())
