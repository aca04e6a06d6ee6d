import sys
from typing import Annotated

import typer

from blockline.cli import app
from blockline.cli.options import (
    Broker,
    CaFile,
    Lang,
    LineName,
    State,
    command_line,
    find_site,
    run_async,
)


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
    from blockline.drill.processes import Real
    from blockline.drill.runner import Runner, check_possible
    from blockline.drill.target import Pace, Target
    from blockline.i18n import say
    from blockline.live.client import Client
    from protocol.commands.host import CallTrain
    from protocol.faults import BrokerKilled, Cure, Killed
    from protocol.i18n import printable
    from protocol.parsers import Addressed
    from protocol.topics import BROKER

    site = find_site(line, state, broker, ca_file).joined()
    read = read_step(site.line, " ".join(step).split(), live=True)
    check_possible(read.action, site, attach=False)
    command = read.action.command if isinstance(read.action, Addressed) else None
    reviving = command == Cure(BrokerKilled(BROKER))
    if reviving:
        site.broker_down.unlink(missing_ok=True)
    site.require_broker()

    async def act() -> None:
        untold = [say("clock-stopped", command_line("do", "run"))]

        async def while_waiting() -> None:
            if untold and client.world and client.world.paused:
                print(untold.pop(), file=sys.stderr)

        async with Client.open(site.line, site.locate, 10 if reviving else 1) as client:
            target = Target(Real(site, client), Pace.FREE, while_waiting)
            reply = await Runner(target).do(read.action)
        called = reply and isinstance(command, CallTrain) and reply.command
        done = say("done", step=called or " ".join(read.words))
        print(printable(reply.message) if reply and reply.message else done)
        if isinstance(command, Cure) and isinstance(command.fault, Killed) and not reviving:
            print(say("in-background", command.fault.name))

    run_async(act())
