"""Asks every post for its readings, and prints them."""

import asyncio
import json

from rich.box import HEAVY
from rich.console import Console
from rich.panel import Panel
from rich.text import Text

from blockline.client import Client
from blockline.diagram import overview
from blockline.news import holding, story
from blockline.place import Place
from blockline.words import say
from protocol.clock import show_time
from protocol.errors import Unreachable
from protocol.line import Line
from protocol.messages import Incident, encode
from protocol.topics import HOST
from protocol.words import printable


def _incident(line: Line, incident: Incident) -> Panel:
    what, *acts = story(line, incident)
    text = Text("\n").join([Text(what, "bold"), *map(Text, acts)])
    heading, foot = Text(str(say("incident-heading"))), Text(str(say("incident-acknowledge")))
    return Panel(text, HEAVY, title=heading, subtitle=foot, border_style="bold red")


async def show_status(place: Place, only: str | None, as_json: bool, console: Console) -> None:
    wanted = [only] if only else list(place.line.posts)
    async with Client.open(place.line, place.locate, 1) as client:
        host = asyncio.create_task(client.sync(HOST, 3 if only == HOST else 0.5))
        asked = (client.readings(post) for post in wanted if post != HOST)
        await asyncio.gather(host, *asked, return_exceptions=True)
        posts = {post: client.roster.live(post) for post in wanted if post != HOST}
        silent = [post for post, readings in posts.items() if not readings]
        if as_json:
            states = {post: json.loads(encode(found)) for post, found in posts.items() if found}
            print(json.dumps(states, indent=2))
        elif only:
            if client.roster.alive(only):
                print(say("answers", name=only))
        else:
            time = show_time(client.now) if client.world else say("host-absent")
            console.print(f"{printable(place.line.title)}   {time}   {client.link.address}")
            for incident in client.world.incidents if client.world else ():
                console.print(_incident(place.line, incident))
            console.print(overview(place.line, posts, client.trains, client.now, console.width))
            for train in client.trains.trains if client.trains else ():
                if train.held:
                    console.print(str(holding(place.line, train.held)))
            for fault in client.world.faults if client.world else ():
                console.print(str(say("fault-lies", " ".join(fault))))
        if silent or (only == HOST and isinstance(host.exception(), Unreachable)):
            raise client.unreachable(silent[0] if silent else HOST)
