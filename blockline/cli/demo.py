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
    run_async,
)


@app.command()
def demo(
    speed: Speed = None,
    attach: Attach = False,
    line: LineName = "1902",
    broker: Broker = None,
    ca_file: CaFile = None,
    state: State = None,
    lang: Lang = None,
) -> None:
    """Watch a train each way through real post processes."""
    from blockline.client import Client
    from blockline.crew import fresh_line
    from blockline.demo import run_demo, usual_speed

    place = find_place(line, state, broker, ca_file)
    pace = speed or usual_speed(place.line)

    async def show() -> None:
        if attach:
            place.require_broker()
            async with Client.open(place.line, place.locate, 10) as client:
                await run_demo(client, pace, console())
        else:
            async with fresh_line(place, place.line.posts) as crew:
                await run_demo(crew.client, pace, console())

    run_async(show())
