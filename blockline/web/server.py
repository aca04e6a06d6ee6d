"""The routes. Each page's address also takes the WebSocket that keeps it up to date."""

import asyncio
import logging
from collections import deque
from html import escape
from pathlib import Path

from aiohttp import WSCloseCode, web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from blockline.views.entries import worth_telling
from blockline.views.rulebook import look_up
from blockline.web import say
from blockline.web.access import INSTRUCTOR, OVERVIEW, Gate, post_page, same_origin
from blockline.web.orders import Reach
from blockline.web.visit import RECENT, Visit
from protocol.errors import BadInput
from protocol.i18n import LANGUAGES, Phrase, language
from protocol.messages import Entry

_HERE = Path(__file__).parent
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",  # an address may hold a token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
# Windows takes types from its registry, where scripts are often plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class WebServer:
    def __init__(self, reach: Reach, gate: Gate) -> None:
        self.reach, self.gate = reach, gate
        self.visited = asyncio.Event()
        self._sockets: set[web.WebSocketResponse] = set()
        self._journal: deque[tuple[str, Entry]] = deque(maxlen=RECENT)
        self._files = {file.name: file for file in (_HERE / "static").iterdir()}
        reach.client.listeners.append(self._note)

    def runner(self) -> web.AppRunner:
        app = web.Application(middlewares=[self._guard])
        app.add_routes(web.get(path, self._page) for path in (OVERVIEW, INSTRUCTOR, "/post/{post}"))
        app.add_routes([web.get("/health", self._health), web.get("/static/{name}", self._static)])
        app.add_routes([web.get("/rule", _rule), web.get("/rule/{asked}", _rule)])
        app.on_response_prepare.append(_add_headers)
        app.on_shutdown.append(self._close)
        logging.getLogger("aiohttp.server").addFilter(_our_fault)
        return web.AppRunner(app, access_log=None, shutdown_timeout=1)

    def _note(self, party: str, message: object) -> None:
        if isinstance(message, Entry) and worth_telling(self.gate.line, party, message):
            self._journal.append((party, message))

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        if not self.gate.knows(host):
            return _notice(request, 403, say("unknown-host", host=host[:80]))
        if not same_origin(request.headers.get("Origin"), host):
            return _notice(request, 403, say("other-origin"))
        try:
            return await handler(request)
        except web.HTTPNotFound:
            return _notice(request, 404, say("no-such-page"))

    async def _health(self, _: web.Request) -> web.Response:
        return web.json_response({"ok": True, "broker": self.reach.client.link.up})

    async def _static(self, request: web.Request) -> web.FileResponse:
        if not (file := self._files.get(request.match_info["name"])) or file.suffix not in _TYPES:
            raise web.HTTPNotFound
        return web.FileResponse(file, headers={"Content-Type": _TYPES[file.suffix]})

    async def _page(self, request: web.Request) -> web.StreamResponse:
        if not (opens := self.gate.opens(request.query.get("token", ""))):
            return _notice(request, 403, say("token-needed"), ask_token=True)
        try:
            name = request.match_info.get("post")
            post = self.gate.line.post(name) if name else None
        except BadInput as error:
            return _notice(request, 404, error.phrase)
        page = post_page(post.id) if post else request.path
        if page not in opens:
            return _notice(request, 403, say("token-of-another"), ask_token=True)
        socket = web.WebSocketResponse(heartbeat=10, max_msg_size=4096, compress=False, timeout=1)
        if not socket.can_prepare(request):
            return _filled("page.html", 200, lang=_language(request))
        await socket.prepare(request)
        self._sockets.add(socket)
        self.visited.set()
        try:
            visit = Visit(self.reach, socket, page, post, _language(request))
            await visit.run(opens, self._journal)
        finally:
            self._sockets.discard(socket)
        return socket

    async def _close(self, _: web.Application) -> None:
        await asyncio.gather(*(s.close(code=WSCloseCode.GOING_AWAY) for s in self._sockets))


def _our_fault(record: logging.LogRecord) -> bool:
    """A request that is not HTTP has had its 400, and is worth no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def _language(request: web.Request) -> str:
    return lang if (lang := request.query.get("lang", "")) in LANGUAGES else language()


def _filled(template: str, status: int, **texts: str) -> web.Response:
    page = (_HERE / "static" / template).read_text("utf-8")
    text = page.format_map({name: escape(text) for name, text in texts.items()})
    return web.Response(text=text, status=status, content_type="text/html")


async def _rule(request: web.Request) -> web.Response:
    """The rulebook is the same for everyone, so it needs no token."""
    lang = _language(request)
    try:
        passages = look_up(request.match_info.get("asked", ""), lang)
    except BadInput as error:
        return _notice(request, 404, error.phrase)
    sections = (
        f"<h2>{escape(heading)}</h2>{''.join(f'<p>{escape(text)}</p>' for text in paragraphs)}"
        for heading, paragraphs in passages
    )
    page = (_HERE / "static" / "rule.html").read_text("utf-8")
    text = page.format(lang=lang, title=escape(passages[0].heading), passages="".join(sections))
    return web.Response(text=text, content_type="text/html")


def _notice(
    request: web.Request, status: int, why: Phrase | str, ask_token: bool = False
) -> web.Response:
    lang = _language(request)
    return _filled(
        "notice.html",
        status,
        lang=lang,
        why=why if isinstance(why, str) else why.text(lang),
        hidden="" if ask_token else "hidden",
        token=say("token").text(lang),
        enter=say("enter").text(lang),
    )
