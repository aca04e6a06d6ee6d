"""Puts the panel on the network: for a line that others run, for its own, or for the demo."""

import asyncio
import os
import threading
import webbrowser
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import replace
from math import inf

from aiohttp import web

from blockline.i18n import say as cli_says
from blockline.live.children import fresh_line
from blockline.live.client import Client
from blockline.live.site import Site
from blockline.web import say
from blockline.web.access import Gate, host_name, keep_tokens, pages, token_file
from blockline.web.orders import Reach
from blockline.web.server import WebServer
from broker.address import Address
from protocol.errors import BadInput
from protocol.i18n import printable

PORT = 8902
_EVERYWHERE = ("0.0.0.0", "::")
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


def gate_for(site: Site, listen: Address, public: Sequence[str]) -> Gate:
    if listen.loopback and not public:
        return Gate(site.line)
    for name in public:
        if not host_name(name):
            raise BadInput(say("bad-public-host", name=printable(name)))
    return Gate(site.line, keep_tokens(site), [*map(host_name, public), listen.host])


async def serve(
    site: Site, listen: Address, public: Sequence[str], host_options: Sequence[str], tell: Tell
) -> None:
    """With `host_options`, the line's host and posts are started here too."""
    gate = gate_for(site, listen, public)
    async with AsyncExitStack() as stack:
        if host_options:
            own = fresh_line(site, site.line.posts, host_options, auto=True)
            children = await stack.enter_async_context(own)
            reach = Reach(children.site, children.client, children)
        else:
            reach = Reach(site, Client(site.line, site.locate))
        bound = await stack.enter_async_context(listening(WebServer(reach, gate), listen))
        _tell_links(site, gate, bound, public, tell)
        await (asyncio.Future() if host_options else reach.client.link.run(inf))


def _tell_links(site: Site, gate: Gate, bound: Address, public: Sequence[str], tell: Tell) -> None:
    unnamed = not public and bound.host in _EVERYWHERE
    name = host_name(public[0]) if public else "localhost" if unnamed else bound.host
    titles = [
        say("page-line"),
        *(p.name for p in site.line.posts.values()),
        say("page-instructor"),
    ]
    for title, page in zip(titles, pages(site.line), strict=True):
        token = f"?token={gate.tokens[page]}" if gate.tokens else ""
        tell(f"http://{replace(bound, host=name).place}{page}{token}  {printable(str(title))}")
    if gate.tokens:
        tell(say("tokens-kept", file=token_file(site)))
    if unnamed:
        tell(say("other-devices"))


@asynccontextmanager
async def on_show(reach: Reach, tell: Tell) -> AsyncIterator[None]:
    """The line view in the user's browser, on a free port, for as long as a demo runs."""
    panel = WebServer(reach, Gate(reach.site.line))
    async with listening(panel, Address("127.0.0.1", 0)) as bound:
        url = f"http://{bound.place}/"
        tell(say("watch-at", url=url))
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        with suppress(TimeoutError):
            await asyncio.wait_for(panel.visited.wait(), _OPENING)
        yield
