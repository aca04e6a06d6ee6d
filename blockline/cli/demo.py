from typing import Annotated

from blockline.cli import app
from blockline.cli.options import (
    Attach,
    Broker,
    CaFile,
    Lang,
    LineName,
    Speed,
    State,
    console,
    find_place,
    option,
    run_async,
)


@app.command()
def demo(
    speed: Speed = None,
    attach: Attach = False,
    web: Annotated[bool, option("web", "Show the line in your browser too.")] = False,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Watch a train each way through real post processes."""
    from contextlib import AsyncExitStack

    from blockline.client import Client
    from blockline.crew import fresh_line
    from blockline.demo import run_demo, usual_speed

    place = find_place(line, state, broker, ca_file)
    pace = speed or usual_speed(place.line)

    async def show() -> None:
        async with AsyncExitStack() as stack:
            if attach:
                place.require_broker()
                client = await stack.enter_async_context(Client.open(place.line, place.locate, 10))
                crew = None
            else:
                crew = await stack.enter_async_context(fresh_line(place, place.line.posts))
                client = crew.client
            if web:
                from blockline.web.orders import Railway
                from blockline.web.serve import on_show

                railway = Railway(crew.place if crew else place, client, crew)
                await stack.enter_async_context(on_show(railway, print))
            await run_demo(client, pace, console())

    run_async(show())
