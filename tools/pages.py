"""A web server in a process of its own, and its pages as a program meets them."""

import asyncio
import os
import re
import subprocess
import sys
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import aiohttp

from broker.children import end
from tools.waiting import LIMIT

Json = dict[str, Any]


@contextmanager
def web_server(state: Path, *options: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Its process's id, and its links by their page."""
    args = ["web", "--listen", "127.0.0.1:0", "--state", str(state), *options]
    child = subprocess.Popen([sys.executable, "-m", "blockline", *args], stdout=subprocess.PIPE)
    try:
        assert child.stdout
        links = {}
        for row in child.stdout:
            if found := re.match(r"http://[^/]+([^\s?]*)\S*", row.decode()):
                links[found[1]] = found[0]
                if found[1] in ("/instructor", "/teacher"):
                    break
        yield child.pid, links
    finally:
        end([child])


def mebibytes(pid: int) -> float:
    """Of memory in use. Linux only."""
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGESIZE") / 2**20


def processor_seconds(pid: int) -> float:
    files = Path(f"/proc/{pid}").glob("task/*/schedstat")
    return sum(int(file.read_text().split()[0]) for file in files) / 1e9


class OpenPage:
    def __init__(self, socket: aiohttp.ClientWebSocketResponse) -> None:
        self.shown: Json = {"posts": {}}  # the latest of all that it has been sent
        self.listeners: list[Callable[[Json], None]] = []
        self._socket, self._numbers = socket, count(1)
        self._replies: dict[int, Json] = {}
        self._heard = asyncio.Condition()

    async def listen(self) -> None:
        async for message in self._socket:
            said = message.json()
            self.shown |= said | {"posts": self.shown["posts"] | said.get("posts", {})}
            replies = (event["reply"] for event in said.get("events", ()) if "reply" in event)
            self._replies |= {reply["id"]: reply for reply in replies}
            for listener in self.listeners:
                listener(said)
            async with self._heard:
                self._heard.notify_all()

    async def until(self, condition: Callable[[Json], object]) -> None:
        async with asyncio.timeout(LIMIT), self._heard:
            await self._heard.wait_for(lambda: condition(self.shown))

    async def ask(self, command: str) -> str:
        """`ok`, or why not."""
        number = next(self._numbers)
        await self._socket.send_json({"id": number, "command": command})
        await self.until(lambda _: number in self._replies)
        return str(self._replies.pop(number).get("text", "ok"))


@asynccontextmanager
async def visiting(url: str, pupil: str = "") -> AsyncIterator[OpenPage]:
    """`pupil` stands for the cookie that a browser would have been given."""
    headers = {"Cookie": f"blockline-pupil={pupil}"} if pupil else {}
    async with aiohttp.ClientSession() as session, session.ws_connect(url, headers=headers) as ws:
        page = OpenPage(ws)
        listening = asyncio.create_task(page.listen())
        try:
            await page.until(lambda shown: "events" in shown)
            yield page
        finally:
            listening.cancel()


def at_stage(stage: str) -> Callable[[Json], bool]:
    return lambda shown: shown.get("learning", {}).get("stage") == stage


async def briefed(page: OpenPage) -> None:
    """Until a pupil's page is told to load itself afresh, as the post's."""
    await page.until(lambda shown: shown.get("stale"))
