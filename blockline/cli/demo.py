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
    find_site,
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

    from blockline.cli.actions.demo import run_demo, usual_speed
    from blockline.live.children import fresh_line
    from blockline.live.client import Client

    site = find_site(line, state, broker, ca_file)
    pace = speed or usual_speed(site.line)

    async def show() -> None:
        async with AsyncExitStack() as stack:
            if attach:
                site.require_broker()
                client = await stack.enter_async_context(Client.open(site.line, site.locate, 10))
                children = None
            else:
                children = await stack.enter_async_context(fresh_line(site, site.line.posts))
                client = children.client
            if web:
                from blockline.web.orders import Reach
                from blockline.web.serve import on_show

                reach = Reach(children.site if children else site, client, children)
                await stack.enter_async_context(on_show(reach, print))
            await run_demo(client, pace, console())

    run_async(show())
