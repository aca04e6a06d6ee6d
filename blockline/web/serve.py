"""Puts the panel on the network: for a line that others run, for its own, or for the demo."""

import asyncio
import os
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from pathlib import Path

from aiohttp import web

from blockline.i18n import say as cli_says
from blockline.live.children import fresh_line
from blockline.live.client import Client
from blockline.live.site import Site
from blockline.web import say
from blockline.web.access import Gate, Mode, host_name, keep_tokens, token_file
from blockline.web.kiosk import HOST_OPTIONS, Kiosk
from blockline.web.links import EVERYWHERE, PageLink, links
from blockline.web.orders import Reach
from blockline.web.school.roll import Roll
from blockline.web.server import WebServer
from broker.address import Address
from broker.link import race
from protocol.errors import BadInput
from protocol.i18n import printable

PORT = 8902
_OPENING = 20.0  # seconds that the demo waits for a browser
Tell = Callable[[object], None]


@asynccontextmanager
async def listening(panel: WebServer, listen: Address) -> AsyncIterator[Address]:
    runner = panel.runner()
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, listen.host, listen.port).start()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise BadInput(cli_says("port-busy", place=listen.place, cause=cause)) from None
        yield replace(listen, port=runner.addresses[0][1])
    finally:
        await runner.cleanup()


def gate_for(site: Site, listen: Address, public: Sequence[str], mode: Mode = Mode.OPEN) -> Gate:
    if listen.loopback and not public:
        return Gate(site.line, None if mode is Mode.OPEN else keep_tokens(site), None, mode)
    for name in public:
        if not host_name(name):
            raise BadInput(say("bad-public-host", name=printable(name)))
    return Gate(site.line, keep_tokens(site), [*map(host_name, public), listen.host], mode)


@dataclass(frozen=True)
class Offer:
    """What is to be served, and where."""

    listen: Address
    public: Sequence[str] = ()
    mode: Mode = Mode.OPEN
    start_line: bool = False
    timetable: Path | None = None


async def serve(site: Site, offer: Offer, tell: Tell) -> None:
    gate = gate_for(site, offer.listen, offer.public, offer.mode)
    roll = None if offer.mode is Mode.KIOSK else Roll(site, offer.mode is Mode.CLASS, tell)
    reach, kiosk, work = None, None, list[Callable[[], Awaitable[object]]]()
    async with AsyncExitStack() as stack:
        if offer.start_line:
            timetable = ["--timetable", str(offer.timetable)] if offer.timetable else []
            own = fresh_line(
                site, site.line.posts, [*HOST_OPTIONS, *timetable], auto=True, findable=True
            )
            children = await stack.enter_async_context(own)
            reach = Reach(children.site, children.client, children)
            kiosk = Kiosk(children) if offer.mode is Mode.KIOSK else None
            work += [partial(children.keep_up, timetable, tell), *([kiosk.run] if kiosk else [])]
        elif offer.mode is Mode.OPEN:
            reach = Reach(site, Client(site.line, site.locate))
            work.append(partial(reach.client.link.run, inf))
        panel = WebServer(gate, reach, roll, kiosk)
        bound = await stack.enter_async_context(listening(panel, offer.listen))
        panel.links = links(gate, bound, offer.public)
        _tell_links(panel.links, tell)
        if gate.tokens:
            tell(say("tokens-kept", file=token_file(site)))
        if not offer.public and bound.host in EVERYWHERE:
            tell(say("other-devices"))
        await race(asyncio.Future(), *(job() for job in work))


def _tell_links(found: Sequence[PageLink], tell: Tell) -> None:
    """The codes come first, so that they do not push the links off the screen."""
    for link in found if sys.stdout.isatty() else ():
        tell(f"{printable(str(link.title))}\n{link.for_a_terminal()}")
    for link in found:
        tell(f"{link.url}  {printable(str(link.title))}")


@asynccontextmanager
async def on_show(reach: Reach, tell: Tell) -> AsyncIterator[None]:
    """The line view in the user's browser, on a free port, for as long as a demo runs."""
    panel = WebServer(Gate(reach.site.line), reach, Roll(reach.site, False, tell))
    async with listening(panel, Address("127.0.0.1", 0)) as bound:
        url = f"http://{bound.place}/"
        tell(say("watch-at", url=url))
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        with suppress(TimeoutError):
            await asyncio.wait_for(panel.visited.wait(), _OPENING)
        yield
