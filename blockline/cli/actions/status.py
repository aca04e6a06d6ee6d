"""Asks every post for its readings, and prints them."""

import asyncio
import json

from rich.box import HEAVY
from rich.console import Console
from rich.panel import Panel
from rich.text import Text

from blockline.i18n import say
from blockline.live.client import Client
from blockline.live.site import Site
from blockline.views.diagram import overview
from blockline.views.notices import holding, story
from protocol.clock import show_time
from protocol.errors import Unreachable
from protocol.i18n import printable
from protocol.line.model import Line
from protocol.messages import Incident, encode
from protocol.topics import HOST


def _incident(line: Line, incident: Incident) -> Panel:
    what, *acts = story(line, incident)
    text = Text("\n").join([Text(what, "bold"), *map(Text, acts)])
    heading, foot = Text(str(say("incident-heading"))), Text(str(say("incident-acknowledge")))
    return Panel(text, HEAVY, title=heading, subtitle=foot, border_style="bold red")


async def show_status(site: Site, only: str | None, as_json: bool, console: Console) -> None:
    wanted = [only] if only else list(site.line.posts)
    async with Client.open(site.line, site.locate, 1) as client:
        host = asyncio.create_task(client.sync(HOST, 3 if only == HOST else 0.5))
        asked = (client.readings(post) for post in wanted if post != HOST)
        await asyncio.gather(host, *asked, return_exceptions=True)
        posts = {post: client.liveness.live(post) for post in wanted if post != HOST}
        silent = [post for post, readings in posts.items() if not readings]
        if as_json:
            states = {post: json.loads(encode(found)) for post, found in posts.items() if found}
            print(json.dumps(states, indent=2))
        elif only:
            if client.liveness.alive(only):
                print(say("answers", name=only))
        else:
            time = show_time(client.now) if client.world else say("host-absent")
            console.print(f"{printable(site.line.title)}   {time}   {client.link.address}")
            for incident in client.world.incidents if client.world else ():
                console.print(_incident(site.line, incident))
            console.print(overview(site.line, posts, client.trains, client.now, console.width))
            for train in client.trains.trains if client.trains else ():
                if train.held:
                    console.print(str(holding(site.line, train.held)))
            for fault in client.world.faults if client.world else ():
                console.print(str(say("fault-lies", " ".join(fault))))
        if silent or (only == HOST and isinstance(host.exception(), Unreachable)):
            raise client.unreachable(silent[0] if silent else HOST)
