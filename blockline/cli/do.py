from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import Broker, CaFile, Lang, LineName, State, find_site, run_async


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
    from blockline.drill.language import read_step
    from blockline.drill.runner import Runner
    from blockline.drill.running import Running, check_possible
    from blockline.i18n import say
    from blockline.live.client import Client
    from protocol.i18n import printable
    from protocol.topics import BROKER

    site = find_site(line, state, broker, ca_file)
    read = read_step(site.line, " ".join(step).split(), live=True)
    check_possible(read.words, site, attach=False)
    reviving = read.words == ("start", BROKER)
    if reviving:
        site.broker_down.unlink(missing_ok=True)
    site.require_broker()

    async def act() -> None:
        async with Client.open(site.line, site.locate, 10 if reviving else 1) as client:
            reply = await Runner(Running(site, client)).do(read)
        verb, *rest = read.words
        done = say("done", step=reply.command if reply and verb == "call" else " ".join(read.words))
        print(printable(reply.message) if reply and reply.message else done)
        if verb == "start" and not reviving:
            print(say("in-background", rest[0]))

    run_async(act())
