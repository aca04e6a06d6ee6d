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
    program,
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
    """Watch two trains through real post processes, with every step explained."""
    from contextlib import AsyncExitStack

    from blockline.demo.run import Demo
    from blockline.i18n import say
    from blockline.live.children import fresh_line
    from blockline.live.client import Client

    site = find_site(line, state, broker, ca_file)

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
            await Demo(client, speed, console()).run()

    run_async(show())
    print(say("demo-next", program()))
