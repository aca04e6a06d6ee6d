"""The routes. Each page's address also takes the WebSocket that keeps it up to date."""

import asyncio
import logging
from collections import deque
from pathlib import Path

from aiohttp import WSCloseCode, web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from blockline.views.entries import worth_telling
from blockline.views.forms import FORMS
from blockline.web import say
from blockline.web.access import (
    INSTRUCTOR,
    LEARN,
    OVERVIEW,
    STAFF,
    TEACHER,
    Gate,
    Mode,
    post_page,
    same_origin,
)
from blockline.web.kiosk import Kiosk
from blockline.web.line_visit import LineVisit
from blockline.web.links import PageLink
from blockline.web.menus import Json
from blockline.web.orders import Reach
from blockline.web.payloads import worded
from blockline.web.school.pupil_visit import PupilVisit, graph
from blockline.web.school.roll import Roll
from blockline.web.school.teacher_visit import TeacherVisit
from blockline.web.text_pages import filled, form_page, language_of, notice, rule_page
from blockline.web.visit import RECENT, Visit
from protocol.errors import BadInput, Trouble
from protocol.line.model import Post
from protocol.messages import Entry
from protocol.topics import HOST

_HERE = Path(__file__).parent
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",  # an address may hold a token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}
# Windows takes types from its registry, where scripts are often plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


_COOKIE = "blockline-pupil"
_MOST_PAGES = 4  # that one pupil has open


class WebServer:
    def __init__(
        self, gate: Gate, reach: Reach | None, roll: Roll | None = None, kiosk: Kiosk | None = None
    ) -> None:
        """A class has no `reach`, and a kiosk no `roll`."""
        self.gate, self._reach, self._roll, self._kiosk = gate, reach, roll, kiosk
        self.links: list[PageLink] = []  # known once the port is
        self.visited = asyncio.Event()
        self._sockets: set[web.WebSocketResponse] = set()
        self._journal: deque[tuple[str, Entry]] = deque(maxlen=RECENT)
        self._files = {file.name: file for file in (_HERE / "static").iterdir()}
        if reach:
            reach.client.listeners.append(self._note)

    def runner(self) -> web.AppRunner:
        app = web.Application(middlewares=[self._guard])
        routes: dict[str, Handler] = {
            **dict.fromkeys((OVERVIEW, INSTRUCTOR, LEARN, TEACHER, "/post/{post}"), self._page),
            **dict.fromkeys(("/health", "/health/line"), self._health),
            **dict.fromkeys(("/rule", "/rule/{asked}"), rule_page),
            "/post/{post}/{form:bulletin|declaration}/{number:[0-9]{1,9}}": self._form,
            "/static/{name}": self._static,
            "/qr/{number:[0-9]{1,4}}.svg": self._qr_code,
            f"{LEARN}/graph.svg": self._graph,
            f"{TEACHER}/results.csv": self._results,
        }
        app.add_routes(web.get(path, handler) for path, handler in routes.items())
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
            return notice(request, 403, say("unknown-host", host=host[:80]))
        if not same_origin(request.headers.get("Origin"), host):
            return notice(request, 403, say("other-origin"))
        try:
            return await handler(request)
        except web.HTTPNotFound:
            return notice(request, 404, say("no-such-page"))

    async def _health(self, request: web.Request) -> web.Response:
        """`/health` takes in the line only if the server has started it."""
        if not self._reach:
            return web.json_response({"ok": True})
        client = self._reach.client
        if request.path == "/health" and not self._reach.children:
            return web.json_response({"ok": True, "broker": client.link.up})
        down = [name for name in (HOST, *client.line.posts) if not client.liveness.alive(name)]
        said = {"ok": not down, "broker": client.link.up} | ({"down": down} if down else {})
        return web.json_response(said, status=503 if down else 200)

    def _opens(self, request: web.Request) -> list[str]:
        return self.gate.opens(request.query.get("token", ""))

    def _is_staff(self, request: web.Request) -> bool:
        return self.gate.pages[-1] in self._opens(request)

    async def _qr_code(self, request: web.Request) -> web.Response:
        if not self._is_staff(request):
            return notice(request, 403, say("token-of-another"))
        for link in self.links[int(request.match_info["number"]) :][:1]:
            return web.Response(body=link.as_svg(), content_type=_TYPES[".svg"])
        raise web.HTTPNotFound

    async def _graph(self, request: web.Request) -> web.Response:
        pupil = self._roll and self._roll.pupils.get(request.cookies.get(_COOKIE, ""))
        if not (pupil and pupil.sitting and pupil.stage == "debrief"):
            raise web.HTTPNotFound
        return web.Response(
            body=graph(pupil.sitting, language_of(request)), content_type=_TYPES[".svg"]
        )

    async def _results(self, request: web.Request) -> web.Response:
        if not (self._roll and TEACHER in self._opens(request)):
            return notice(request, 403, say("token-of-another"), ask_token=True)
        saved = {"Content-Disposition": 'attachment; filename="results.csv"'}
        return web.Response(text=self._roll.as_csv(), content_type="text/csv", headers=saved)

    async def _form(self, request: web.Request) -> web.Response:
        asked = request.match_info
        if not self._reach:
            raise web.HTTPNotFound
        try:
            post = self.gate.line.post(asked["post"])
            if post_page(post.id) not in self._opens(request):
                return notice(request, 403, say("token-of-another"), ask_token=True)
            entries = await self._reach.client.entries(post.id)
            return form_page(request, FORMS[asked["form"]](post, entries, int(asked["number"])))
        except Trouble as error:
            return notice(request, 404 if isinstance(error, BadInput) else 503, error.phrase)

    async def _static(self, request: web.Request) -> web.FileResponse:
        if not (file := self._files.get(request.match_info["name"])) or file.suffix not in _TYPES:
            raise web.HTTPNotFound
        return web.FileResponse(file, headers={"Content-Type": _TYPES[file.suffix]})

    async def _page(self, request: web.Request) -> web.StreamResponse:
        if not (opens := self._opens(request)):
            return notice(request, 403, say("token-needed"), ask_token=True)
        try:
            name = request.match_info.get("post")
            post = self.gate.line.post(name) if name else None
        except BadInput as error:
            return notice(request, 404, error.phrase)
        page = post_page(post.id) if post else request.path
        if page == OVERVIEW and self.gate.mode is Mode.CLASS:
            raise web.HTTPFound(request.rel_url.with_path(LEARN).with_query(request.query))
        if page not in self.gate.pages:
            raise web.HTTPNotFound
        if page not in opens:
            return notice(request, 403, say("token-of-another"), ask_token=True)
        socket = web.WebSocketResponse(heartbeat=10, max_msg_size=4096, compress=False, timeout=1)
        secret = request.cookies.get(_COOKIE, "")
        if (
            self._roll
            and page == LEARN
            and (pupil := self._roll.pupils.get(secret))
            and len(pupil.pages) >= _MOST_PAGES
        ):
            refusal = notice(request, 429, say("too-many-pages", _MOST_PAGES))
            refusal.headers["Refresh"] = "2"  # a page that is reloaded has counted its old self
            return refusal
        if not socket.can_prepare(request):
            answer = filled("page.html", 200, lang=language_of(request))
            if page == LEARN and len(secret) != len(fresh := Roll.new_secret()):
                answer.set_cookie(_COOKIE, fresh, path=LEARN, httponly=True, samesite="Lax")
            return answer
        await socket.prepare(request)
        self._sockets.add(socket)
        self.visited.set()
        try:
            await self._visit(request, socket, page, post).run(self._about(request, page))
        finally:
            self._sockets.discard(socket)
        return socket

    def _visit(
        self, request: web.Request, socket: web.WebSocketResponse, page: str, post: Post | None
    ) -> Visit:
        lang = language_of(request)
        if self._roll and page == TEACHER:
            return TeacherVisit(socket, lang, self._roll)
        if self._roll and page == LEARN:
            return PupilVisit(
                socket, lang, self._roll, request.cookies.get(_COOKIE) or Roll.new_secret()
            )
        assert self._reach
        kiosk = None if self._is_staff(request) else self._kiosk
        return LineVisit(socket, lang, self._reach, page, post, kiosk, self._journal)

    def _about(self, request: web.Request, page: str) -> Json:
        lang, links = language_of(request), self.links if page in STAFF else []
        titled = [{"title": worded(link.title, lang), "url": link.url} for link in links]
        return {"page": page, "opens": self._opens(request), "links": titled}

    async def _close(self, _: web.Application) -> None:
        await asyncio.gather(*(s.close(code=WSCloseCode.GOING_AWAY) for s in self._sockets))


def _our_fault(record: logging.LogRecord) -> bool:
    """A request that is not HTTP has had its 400, and is worth no traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
