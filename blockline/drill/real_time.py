"""A simulated line that keeps pace with a real clock, for a person to work."""

import asyncio
from itertools import count
from math import inf
from time import monotonic

from blockline.drill.seat import SimulatedSeat
from blockline.drill.simulated import Simulated
from protocol.line.model import Line, Post
from protocol.messages import Reply, Request
from protocol.spelling import Spelt
from protocol.topics import Topic


class RealTime(Simulated):
    def __init__(self, line: Line, post: Post) -> None:
        super().__init__(line)
        self.seat, self._post = SimulatedSeat(self.simulation, post.id), post
        self.seat.listeners.append(self._hear)
        self._caught_up, self._numbers = monotonic(), count()
        self._timer: asyncio.TimerHandle | None = None
        self._replies: dict[str | None, asyncio.Future[Reply]] = {}
        self._closed = False

    def catch_up(self) -> None:
        since, self._caught_up = self._caught_up, monotonic()
        if self._timer:
            self._timer.cancel()
        if not self._closed and (due := self.simulation.elapse(self._caught_up - since)) < inf:
            self._timer = asyncio.get_running_loop().call_later(due, self.catch_up)

    def close(self) -> None:
        self._closed = True
        self.catch_up()
        for reply in self._replies.values():
            reply.cancel()

    async def ask(self, party: str, command: Spelt) -> Reply:
        self.catch_up()
        reply = await super().ask(party, command)
        self.catch_up()
        return reply

    async def by_hand(self, command: Spelt, lang: str) -> Reply:
        """The keeper's own command, cranked at a person's pace."""
        request = Request(str(command), f"hand-{next(self._numbers)}", lang, by_hand=True)
        reply = self._replies[request.id] = asyncio.Future[Reply]()
        self.catch_up()
        self.simulation.send(self._post.id, request)
        self.catch_up()
        try:
            return await reply
        finally:
            del self._replies[request.id]

    def _hear(self, _: Topic, message: object) -> None:
        if (
            isinstance(message, Reply)
            and (reply := self._replies.get(message.id))
            and not reply.done()
        ):
            reply.set_result(message)

    async def run_until(self, time: float, at_most: float = inf) -> None:
        left = self.simulation.host.clock.when(time) - self.simulation.real
        await asyncio.sleep(min(at_most, max(left, 0.2)))
        self.catch_up()
