"""A page of the shared line: the line view, a post, or the instructor's."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict

from aiohttp import web

from blockline.views.entries import worth_telling
from blockline.views.forms import behind
from blockline.views.impulses import Impulses
from blockline.views.notices import waiting
from blockline.web import menus, payloads
from blockline.web.access import INSTRUCTOR, post_page
from blockline.web.kiosk import Kiosk
from blockline.web.menus import Json
from blockline.web.orders import Orders, Reach
from blockline.web.visit import RECENT, Visit
from protocol.errors import Trouble
from protocol.line.model import Post
from protocol.messages import Entry, Stroke
from protocol.topics import HOST


class LineVisit(Visit):
    def __init__(
        self,
        socket: web.WebSocketResponse,
        lang: str,
        reach: Reach,
        page: str,
        post: Post | None,
        kiosk: Kiosk | None,
        journal: Iterable[tuple[str, Entry]],
    ) -> None:
        """With a `kiosk`, whoever has the page is a passer-by."""
        super().__init__(socket, lang)
        self._reach, self._client, self._line = reach, reach.client, reach.site.line
        self._page, self._post, self._kiosk = page, post, kiosk
        self._orders, self._impulses = Orders(reach, lang), Impulses(self._line)
        for party, entry in () if post else journal:
            self._hear(party, entry)
        for name in self._line.posts:
            self._hear(name, self._client.liveness.live(name))  # a turn is told from a change

    def plan(self) -> Json:
        return payloads.plan(self._line, self._post, self.lang) | {"kiosk": bool(self._kiosk)}

    async def run(self, about: Json) -> None:
        self._client.listeners.append(self._hear)
        try:
            await super().run(about)
        finally:
            with suppress(ValueError):  # a demo that ends dismisses every listener
                self._client.listeners.remove(self._hear)

    async def obey(self, words: list[str]) -> None:
        if self._post and self._kiosk:
            await self._kiosk.from_visitor(self._orders, self._post, words)
        elif self._post:
            await self._orders.from_keeper(self._post, words)
        elif self._page == INSTRUCTOR:
            await self._orders.from_instructor(words)
        else:
            await self._orders.from_onlooker(words)

    def refusal(self, trouble: Trouble) -> str:
        said = trouble.text(self.lang)
        return menus.by_hand(self._line, self._post, said, self.lang) if self._post else said

    def _hear(self, party: str, message: object) -> None:
        own = self._post is not None and party == self._post.id
        if isinstance(message, Entry) and (
            own if self._post else worth_telling(self._line, party, message)
        ):
            self.tell({"entry": self._written(party, message)})
        elif isinstance(message, Stroke) and own:
            self.tell({"stroke": payloads.plain(message)})
        for impulse in self._impulses.hear(party, message):
            self.tell({"impulse": asdict(impulse)})
        self.stir()

    def _written(self, party: str, entry: Entry) -> Json:
        """On its own post's page, an entry leads to the form that it records."""
        found = payloads.entry(self._line, party, entry, self.lang)
        if self._post and (form := behind(entry)):
            found["form"] = "/".join((post_page(party), *map(str, form)))
        return found

    def state(self) -> Json:
        client, line, lang = self._client, self._line, self.lang
        world = client.world if client.liveness.alive(HOST) else None
        state: Json = {
            "broker": client.link.up,
            "clock": world and payloads.clock(world, client.now),
            "posts": {},
        }
        for post in payloads.in_sight(line, self._post):
            live = client.liveness.live(post.id)
            if self.news(f"post {post.id}", live):
                state["posts"][post.id] = live and payloads.readings(line, post, live, lang)
            if post is self._post and self.news("life", live and live.life) and live:
                self.spawn(self._read_register(post, live.entries))
        if self.news("notices", notices := payloads.alerts(line, world, lang)):
            state |= notices
        if self._post and (own := client.liveness.live(self._post.id)):
            awaited = waiting(line, self._post, own, world)
            state["awaited"] = awaited and awaited.text(lang)
        if client.trains and self.news("trains", client.trains):
            state["trains"] = payloads.plain(client.trains)
        if self._kiosk:
            state["kiosk"] = self._kiosk.shown(self._post)
        if self._page == INSTRUCTOR:
            out = client.trains.trains if client.trains else ()
            if self.news("out", trains := [t.train for t in out if t.status != "arrived"]):
                state["menu"] = menus.fault_menu(line, trains, not self._reach.site.broker, lang)
            if world and self.news("faults", world.faults):
                state["faults"] = menus.lying(line, world.faults, lang)
        return state

    async def _read_register(self, post: Post, count: int) -> None:
        with suppress(Trouble):  # it is read again when the post comes back
            entries = await self._client.entries(post.id, max(0, count - RECENT))
            written = [self._written(post.id, entry) for entry in entries]
            self.tell({"register": written})
