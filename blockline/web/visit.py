"""One open page: it is sent what has changed, and its commands are passed on."""

import asyncio
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Coroutine
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import Annotated

from aiohttp import WSCloseCode, WSMsgType, web
from pydantic import Field

from blockline.web import say
from blockline.web.menus import Json
from broker.link import race
from protocol.errors import Refused, Trouble
from protocol.i18n import cite
from protocol.messages import Count, Junk, decode

RECENT = 60  # entries shown
RATE = 20  # commands a second, which is three times what a hand can crank; two seconds' may wait
_BEAT = 1.0  # a page that hears nothing for three of these says that it is cut off
_PAUSE = 0.03  # between two messages, so that a busy line cannot swamp a tablet
_MOST_WAITING = 32


@dataclass
class Ask:
    id: Count
    command: Annotated[str, Field(max_length=400)]


class Visit(ABC):
    def __init__(self, socket: web.WebSocketResponse, lang: str) -> None:
        self._socket, self.lang = socket, lang
        self._shown: dict[str, object] = {}
        self._events: deque[Json] = deque(maxlen=1000)
        self._stirred = asyncio.Event()
        self._tasks: set[asyncio.Task[None]] = set()
        self._credit, self._credited = 2.0 * RATE, monotonic()

    @abstractmethod
    def plan(self) -> Json:
        """All that stays the same. A page that is sent another loads itself afresh."""

    @abstractmethod
    def state(self) -> Json: ...

    @abstractmethod
    async def obey(self, words: list[str]) -> None:
        """Raises `Trouble`."""

    def refusal(self, trouble: Trouble) -> str:
        return trouble.text(self.lang)

    async def run(self, about: Json) -> None:
        """`about` is what the plan says of the page itself."""
        try:
            with suppress(ConnectionError):
                await self._socket.send_json({"plan": self.plan() | about})
                await race(self._listen(), self._show())
        finally:
            for task in self._tasks:
                task.cancel()

    def stir(self) -> None:
        self._stirred.set()

    def tell(self, event: Json) -> None:
        self._events.append(event)
        self.stir()

    def news(self, key: str, value: object) -> bool:
        if key in self._shown and self._shown[key] == value:
            return False
        self._shown[key] = value
        return True

    def spawn(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _show(self) -> None:
        while True:
            self._stirred.clear()
            state = self.state()
            events, self._events = list(self._events), deque(maxlen=self._events.maxlen)
            await self._socket.send_json(state | {"events": events})
            await asyncio.sleep(_PAUSE)
            with suppress(TimeoutError):
                async with asyncio.timeout(_BEAT):
                    await self._stirred.wait()

    async def _listen(self) -> None:
        async for message in self._socket:
            try:
                ask = decode(Ask, message.data.encode() if message.type == WSMsgType.TEXT else b"")
            except Junk:
                await self._socket.close(code=WSCloseCode.UNSUPPORTED_DATA)
                return
            if not self._within_the_rate():
                self._refuse(ask, Refused(say("too-fast", RATE)))
                await asyncio.sleep(1 / RATE)  # or a flood would keep the server from the others
            elif len(self._tasks) < _MOST_WAITING:
                self.spawn(self._answer(ask))
            else:
                self._refuse(ask, Refused(say("too-many")))

    def _within_the_rate(self) -> bool:
        since, self._credited = self._credited, monotonic()
        self._credit = min(2.0 * RATE, self._credit + (self._credited - since) * RATE)
        self._credit -= (within := self._credit >= 1)
        return within

    async def _answer(self, ask: Ask) -> None:
        try:
            await self.obey(ask.command.split())
        except Trouble as trouble:
            self._refuse(ask, trouble)
        else:
            self.tell({"reply": {"id": ask.id, "ok": True}})

    def _refuse(self, ask: Ask, trouble: Trouble) -> None:
        why = {"text": self.refusal(trouble), "article": cite(trouble.article, self.lang)}
        self.tell({"reply": {"id": ask.id, "ok": False, **why}})
