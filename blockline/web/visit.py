"""One open page: it is sent what has changed, and its commands are passed on."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated

from aiohttp import WSCloseCode, WSMsgType, web
from pydantic import Field

from blockline.views.entries import worth_telling
from blockline.views.impulses import Impulses
from blockline.views.notices import waiting
from blockline.web import menus, payloads, say
from blockline.web.access import INSTRUCTOR
from blockline.web.menus import Json
from blockline.web.orders import Orders, Reach
from broker.link import race
from protocol.errors import Refused, Trouble
from protocol.i18n import cite
from protocol.line.model import Post
from protocol.messages import Count, Entry, Junk, Stroke, decode
from protocol.topics import HOST

RECENT = 60  # entries shown
_BEAT = 1.0  # a page that hears nothing for three of these says that it is cut off
_PAUSE = 0.03  # between two messages, so that a busy line cannot swamp a tablet
_MOST_WAITING = 32


@dataclass
class Ask:
    id: Count
    command: Annotated[str, Field(max_length=400)]


class Visit:
    def __init__(
        self,
        reach: Reach,
        socket: web.WebSocketResponse,
        page: str,
        post: Post | None,
        lang: str,
    ) -> None:
        self._reach, self._socket = reach, socket
        self._client, self._line = reach.client, reach.site.line
        self._page, self._post, self._lang = page, post, lang
        self._shown: dict[str, object] = {}
        self._events: deque[Json] = deque(maxlen=1000)
        self._impulses = Impulses(self._line)
        self._stirred = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()
        orders = Orders(reach, lang)
        self._obey: Callable[[list[str]], Awaitable[None]] = orders.from_onlooker
        if post:
            self._obey = partial(orders.from_keeper, post)
        elif page == INSTRUCTOR:
            self._obey = orders.from_instructor

    async def run(self, opens: list[str], journal: Iterable[tuple[str, Entry]]) -> None:
        plan = payloads.plan(self._line, self._post, self._lang) | {
            "page": self._page,
            "opens": opens,
        }
        for party, entry in () if self._post else journal:
            self._hear(party, entry)
        for post in self._line.posts:
            self._hear(post, self._client.liveness.live(post))  # a turn is told from a change
        self._client.listeners.append(self._hear)
        try:
            with suppress(ConnectionError):
                await self._socket.send_json({"plan": plan})
                await race(self._listen(), self._show())
        finally:
            with suppress(ValueError):  # a demo that ends dismisses every listener
                self._client.listeners.remove(self._hear)
            for task in self._tasks:
                task.cancel()

    def _hear(self, party: str, message: object) -> None:
        own = self._post is not None and party == self._post.id
        if isinstance(message, Entry) and (
            own if self._post else worth_telling(self._line, party, message)
        ):
            self._events.append({"entry": payloads.entry(self._line, party, message, self._lang)})
        elif isinstance(message, Stroke) and own:
            self._events.append({"stroke": payloads.plain(message)})
        self._events += (
            {"impulse": asdict(found)} for found in self._impulses.hear(party, message)
        )
        self._stirred.set()

    async def _show(self) -> None:
        while True:
            self._stirred.clear()
            events, self._events = list(self._events), deque(maxlen=self._events.maxlen)
            await self._socket.send_json(self._state() | {"events": events})
            await asyncio.sleep(_PAUSE)
            with suppress(TimeoutError):
                async with asyncio.timeout(_BEAT):
                    await self._stirred.wait()

    def _news(self, key: str, value: object) -> bool:
        if key in self._shown and self._shown[key] == value:
            return False
        self._shown[key] = value
        return True

    def _state(self) -> Json:
        client, line, lang = self._client, self._line, self._lang
        world = client.world if client.liveness.alive(HOST) else None
        state: Json = {"broker": client.link.up, "clock": None, "posts": {}}
        if world:
            pace = {"speed": world.set_speed, "paused": world.paused, "brisk": world.brisk}
            state["clock"] = {"time": client.now, "rate": world.rate, **pace}
        for post in payloads.in_sight(line, self._post):
            live = client.liveness.live(post.id)
            if self._news(f"post {post.id}", live):
                state["posts"][post.id] = live and payloads.readings(line, post, live, lang)
            if post is self._post and self._news("life", live and live.life) and live:
                self._spawn(self._read_register(post, live.entries))
        if self._news("notices", notices := payloads.alerts(line, world, lang)):
            state |= notices
        if self._post and (own := client.liveness.live(self._post.id)):
            awaited = waiting(line, self._post, own, world)
            state["awaited"] = awaited and awaited.text(lang)
        if client.trains and self._news("trains", client.trains):
            state["trains"] = payloads.plain(client.trains)
        if self._page == INSTRUCTOR:
            out = client.trains.trains if client.trains else ()
            if self._news("out", trains := [t.train for t in out if t.status != "arrived"]):
                state["menu"] = menus.fault_menu(line, trains, not self._reach.site.broker, lang)
            if world and self._news("faults", world.faults):
                state["faults"] = menus.lying(line, world.faults, lang)
        return state

    async def _read_register(self, post: Post, count: int) -> None:
        with suppress(Trouble):  # it is read again when the post comes back
            entries = await self._client.entries(post.id, max(0, count - RECENT))
            written = [payloads.entry(self._line, post.id, entry, self._lang) for entry in entries]
            self._tell({"register": written})

    async def _listen(self) -> None:
        async for message in self._socket:
            try:
                ask = decode(Ask, message.data.encode() if message.type == WSMsgType.TEXT else b"")
            except Junk:
                await self._socket.close(code=WSCloseCode.UNSUPPORTED_DATA)
                return
            if len(self._tasks) < _MOST_WAITING:
                self._spawn(self._answer(ask))
            else:
                self._refuse(ask, Refused(say("too-many")))

    async def _answer(self, ask: Ask) -> None:
        try:
            await self._obey(ask.command.split())
        except Trouble as trouble:
            self._refuse(ask, trouble)
        else:
            self._tell({"reply": {"id": ask.id, "ok": True}})

    def _refuse(self, ask: Ask, trouble: Trouble) -> None:
        why = {"text": trouble.text(self._lang), "article": cite(trouble.article)}
        self._tell({"reply": {"id": ask.id, "ok": False, **why}})

    def _tell(self, event: Json) -> None:
        self._events.append(event)
        self._stirred.set()

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
