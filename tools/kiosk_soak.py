"""Random visitors work a kiosk in Chromium, while its processes are killed. Linux only."""

import argparse
import asyncio
import os
import shutil
import signal
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random
from statistics import median

from playwright.async_api import Error, Page, async_playwright

from tools.pages import Json, OpenPage, mebibytes, visiting, web_server
from tools.waiting import LIMIT

LONGEST_STOP = 30 * 60  # line seconds
GROWTH = 1.1  # allowed from the second quarter of the run to the last


def descendants(pid: int) -> list[int]:
    files = Path(f"/proc/{pid}").glob("task/*/children")
    own = [int(child) for file in files for child in file.read_text().split()]
    return [*own, *(further for child in own for further in descendants(child))]


class KioskSoak:
    def __init__(self, pid: int, seed: int) -> None:
        self.pid, self.random = pid, Random(seed)
        self.counts: Counter[str] = Counter()
        self.errors: list[object] = []
        self.elapsed = self.longest_stop = 0.0  # line seconds
        self.sizes: list[dict[str, float]] = []
        self._time: float | None = None
        self._moved, self._running, self._incident = 0.0, False, False

    def watch(self, said: Json) -> None:
        if "trains" in said:
            self._running = any(train["kmh"] for train in said["trains"]["trains"])
        if "incidents" in said:
            self.counts["incidents"] += bool(said["incidents"]) and not self._incident
            self._incident = bool(said["incidents"])
        if clock := said.get("clock"):
            self.elapsed += max(0.0, clock["time"] - (self._time or clock["time"]))
            self._time = clock["time"]
            self.longest_stop = max(self.longest_stop, self.elapsed - self._moved)
            self._moved = self.elapsed if self._running else self._moved

    async def _touch(self, page: Page, selector: str) -> None:
        found = page.locator(selector).locator("visible=true")
        if count := await found.count():
            with suppress(Error):  # it has faded, or gone
                await found.nth(self.random.randrange(count)).tap(timeout=400)
                self.counts["touches"] += 1

    async def receive(self, page: Page) -> None:
        """Each visitor follows the light, or presses anything, and walks away."""
        random = self.random
        while True:
            docile = random.choice((1.0, 0.8, 0.2))
            self.counts["visitors"] += 1
            for _ in range(random.randint(1, 40)):
                await self._touch(page, ".touch, dialog button")
                if random.random() < docile:
                    await self._touch(page, ".wanted > .area, .keeper button:first-child")
                else:
                    await self._touch(page, ".area, .story button, .desk summary, .desk .even *")
                if await page.locator(".holding").count():
                    for _ in range(random.choice((1, 3, 5, 8, 8))):
                        await self._touch(page, ".crank > .area")
                await asyncio.sleep(random.uniform(0.1, 0.6))
            await asyncio.sleep(random.choice((2, 10, 30, 70)))

    async def kill(self) -> None:
        while True:
            await asyncio.sleep(self.random.uniform(10, 40))
            with suppress(OSError, IndexError):
                os.kill(self.random.choice(descendants(self.pid)), signal.SIGKILL)
                self.counts["kills"] += 1

    async def measure(self, page: Page, staff: OpenPage, speed: int, hours: float) -> None:
        browser = await page.context.new_cdp_session(page)
        while self.elapsed < hours * 3600:
            if (clock := staff.shown["clock"]) and clock["speed"] != speed:
                await staff.ask(f"speed {speed}")
            await browser.send("HeapProfiler.collectGarbage")
            heap = (await browser.send("Runtime.getHeapUsage"))["usedSize"]
            nodes = (await browser.send("Memory.getDOMCounters"))["nodes"]
            with suppress(OSError):
                line = sum(map(mebibytes, descendants(self.pid)))
                sizes = {"server, MiB": mebibytes(self.pid), "line, MiB": line}
                self.sizes.append(sizes | {"page, MiB": heap / 2**20, "page, nodes": nodes})
            await asyncio.sleep(3)

    def report(self) -> bool:
        print(f"{self.elapsed / 3600:.1f} line hours: {dict(self.counts)}", *self.errors, sep="\n")
        print(f"No train moved for at most {self.longest_stop / 60:.1f} line minutes")
        quarter, sound = len(self.sizes) // 4, self.longest_stop <= LONGEST_STOP and not self.errors
        for what in self.sizes[0]:
            parts = (self.sizes[quarter : 2 * quarter], self.sizes[-quarter:])
            early, late = (median(size[what] for size in part) for part in parts)
            print(f"{what}: median {early:.1f} in the second quarter, {late:.1f} in the last")
            sound &= late <= early * GROWTH
        return sound


async def run(folder: Path, hours: float, speed: int, seed: int) -> bool:
    with web_server(folder, "--start-line", "--kiosk") as (pid, links):
        soak = KioskSoak(pid, seed)
        async with async_playwright() as playwright, visiting(links["/instructor"]) as staff:
            browser = await playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = await browser.new_page(has_touch=True, reduced_motion="reduce")
            page.on("pageerror", soak.errors.append)
            await page.goto(links["/post/corberon"])
            staff.listeners.append(soak.watch)
            limit = 3 * hours * 3600 / speed + LIMIT  # a clock that has stopped counts no minutes
            async with asyncio.timeout(limit), asyncio.TaskGroup() as group:
                tasks = [group.create_task(work) for work in (soak.receive(page), soak.kill())]
                await soak.measure(page, staff, speed, hours)
                for task in tasks:
                    task.cancel()
    return soak.report()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=12, help="of line time")
    parser.add_argument("--speed", type=int, default=60, help="of the clock")
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not asyncio.run(run(Path(scratch), asked.hours, asked.speed, asked.seed)))
