"""Measures each speed target: `make bench`. Linux only, and best on a quiet machine."""

import asyncio
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from random import Random
from statistics import median, quantiles
from time import perf_counter
from typing import Any

import aiomqtt

from blockline.host.state import Booking
from blockline.live.children import Children, fresh_line
from blockline.live.site import Site
from blockline.sim.scenario import work_day
from broker.children import end
from broker.link import stop
from protocol.clock import DAY, MORNING
from protocol.line.load import load_line
from protocol.messages import Entry
from stations.register_lock import claim
from stations.state import at_rest
from tools.pages import at_stage, briefed, mebibytes, processor_seconds, visiting, web_server
from tools.relay import NO_DELAY
from tools.soak import Mosquitto
from tools.waiting import LIMIT, first_line, must

LINE = load_line("1902")
CYCLES = 125  # of eight turns
IDLE = 30.0
PUPILS, SITTING = 30, 60  # the second in touches
TOUCHES = (
    "open even",
    "open odd",
    "flap 1a",
    "flap 2a",
    "turn palezieux even",
    "turn chexbres odd",
)


def row(what: str, figure: str, target: str, met: bool) -> None:
    print(f"| {what} | {figure} | {target} | {'met' if met else 'MISSED'} |")


async def latency(children: Children, broker: str) -> None:
    """Turns of Palézieux's crank, each followed by one message through the two relays."""
    address = children.site.locate()
    assert address
    await stop([children.client.connection])  # or this process would be busy reading for it
    relays = [
        subprocess.Popen(
            [
                sys.executable,
                "-m",
                "tools.relay",
                str(address.port),
                a,
                b,
                children.site.folder / a,
            ],
            stdout=subprocess.PIPE,
        )
        for a, b in ("ab", "bc")
    ]
    ours, bare = [], []
    try:
        for relay in relays:
            first_line(relay)
        async with aiomqtt.Client(address.host, address.port, socket_options=[NO_DELAY]) as client:
            await client.subscribe([("blockline/1902/corberon/state", 0), ("c", 0)])

            async def trip(topic: str, payload: str, arrived: Callable[[Any], bool]) -> float:
                await asyncio.sleep(0.01)  # a turn of a crank never follows another at once
                began = perf_counter()
                await client.publish(topic, payload)
                async with asyncio.timeout(LIMIT):
                    async for message in client.messages:
                        took = perf_counter() - began
                        if arrived(json.loads(message.payload)):
                            break
                return took * 1000

            async def work(post: str, command: str, window: str, sector: int) -> float:
                topic = f"blockline/1902/{post}/command"
                return await trip(topic, command, lambda m: m and m["sector"][window] == sector)

            for _ in range(CYCLES):
                for turn in range(1, 9):
                    ours.append(await work("palezieux", "block even 1", "1a", turn))
                    bare.append(await trip("a", "{}", lambda message: not message))
                for post, window in (("corberon", "1a"), ("chexbres", "1")):
                    await client.publish(f"blockline/1902/{post}/command", "release even")
                    await work(post, "block even", window, 0)
                    await asyncio.sleep(0.05)
    finally:
        end(relays)
    for name, index, allowed in (("p50", 49, 1.5), ("p99", 98, 2.0)):
        a, b = (quantiles(times, n=100)[index] for times in (ours, bare))
        figure = f"{a:.1f} ms, {a / b:.2f}× the relays' {b:.1f} ms"
        row(f"Command to far window, {broker}, {name}", figure, f"{allowed}×", a / b <= allowed)


async def idle(children: Children) -> None:
    pid = children.processes["corberon"].pid
    before = processor_seconds(pid)
    await asyncio.sleep(IDLE)
    share, mib = (processor_seconds(pid) - before) / IDLE * 100, mebibytes(pid)
    row("Idle headless post, memory", f"{mib:.1f} MiB", "50 MiB", mib <= 50)
    row("Idle headless post, processor", f"{share:.2f} % of a core", "0.5 %", share <= 0.5)


async def restart(children: Children) -> None:
    client, times = children.client, []

    def in_step() -> bool:
        posts = [client.liveness.live(post) for post in LINE.posts]
        return all(post and set(post.wire.values()) == {"live"} for post in posts)

    for _ in range(10):
        children.site.broker_down.touch()
        await must(children, "the broker to die", lambda: not client.link.up)
        await asyncio.sleep(0.5)
        children.site.broker_down.unlink()
        began = perf_counter()
        await must(children, "the posts to be back in step", in_step)
        times.append(perf_counter() - began)
    row(
        "Back in step after a broker restart, worst of 10",
        f"{max(times):.2f} s",
        "1 s",
        max(times) < 1,
    )


async def live(folder: Path) -> None:
    async with fresh_line(Site(LINE, "1902", folder), LINE.posts, ["--paused"]) as children:
        await idle(children)
        await restart(children)
        await latency(children, "embedded broker")
    mosquitto = Mosquitto(folder)
    try:
        site = Site(LINE, "1902", folder, mosquitto.address)
        async with fresh_line(site, LINE.posts, ["--paused"]) as children:
            await latency(children, "Mosquitto")
    finally:
        end([mosquitto.child])


async def a_class(folder: Path) -> None:
    """Each pupil sits an exam, and touches a part of the instrument about once a second."""
    times: list[float] = []
    all_briefed, all_done = asyncio.Barrier(PUPILS + 1), asyncio.Barrier(PUPILS + 1)

    async def pupil(url: str, number: int) -> None:
        random, cookie = Random(number), f"pupil-{number}"
        async with visiting(url, cookie) as page:
            await page.ask(f"name {cookie}")
            await briefed(page)
        async with visiting(url, cookie) as page:
            await all_briefed.wait()
            await page.ask("begin")
            for _ in range(SITTING):
                await asyncio.sleep(random.uniform(0.5, 1.5))
                began = perf_counter()
                await page.ask(random.choice(TOUCHES))
                times.append((perf_counter() - began) * 1000)
            assert at_stage("working")(page.shown)
            await all_done.wait()

    with web_server(folder, "--class") as (pid, links):
        async with visiting(links["/teacher"]) as teacher, asyncio.TaskGroup() as group:
            assert await teacher.ask("set exam-2") == "ok"
            for number in range(PUPILS):
                group.create_task(pupil(links["/learn"], number))
            await all_briefed.wait()
            before, began = processor_seconds(pid), perf_counter()
            await all_done.wait()
            share = (processor_seconds(pid) - before) / (perf_counter() - began)
            mib, p99 = mebibytes(pid), quantiles(times, n=100)[98]
    what = f"{PUPILS} pupils at an exam"
    row(f"{what}, memory", f"{mib:.0f} MiB", "300 MiB", mib <= 300)
    row(f"{what}, processor", f"{share:.2f} of a core", "0.5", share <= 0.5)
    row(f"{what}, touch to answer, p99", f"{p99:.0f} ms", "100 ms", p99 < 100)


def days() -> None:
    def timed(count: int) -> float:
        departures = (MORNING + day * DAY + n * 900 for day in range(count) for n in range(60))
        service = [Booking(str(n), "odd" if n % 2 else "even", t) for n, t in enumerate(departures)]
        began = perf_counter()
        work_day(LINE, service)
        return perf_counter() - began

    one, ten = median(timed(1) for _ in range(5)), median(timed(10) for _ in range(3))
    row("A simulated day of 60 trains", f"{one:.2f} s", "0.5 s", one < 0.5)
    row("Ten such days", f"{ten / one:.1f}× one", "11×", ten / one <= 11)


def starting(folder: Path) -> None:
    """From the command until the post has written its first entry."""
    with claim(LINE, "corberon", folder / "full" / "1902") as register:
        entries = [Entry(n + 1, MORNING, "auto", ("open", "even"), "17") for n in range(10**6)]
        register.commit(at_rest(LINE.posts["corberon"], "bench"), MORNING, entries, {})

    def timed(state: str) -> float:
        args = ("post", "corberon", "--no-host", "--state", folder / state)
        began = perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "blockline", *args], stdout=subprocess.PIPE
        ) as post:
            try:
                first_line(post)
                took = perf_counter() - began
            finally:
                end([post])
        return took

    full, empty = map(
        median, zip(*((timed("full"), timed("empty")) for _ in range(7)), strict=True)
    )
    figure = f"{full:.2f} s, {full / empty:.2f}× an empty one"
    row("Starting with a million entries", figure, "1.2×", full / empty <= 1.2)


def helping() -> None:
    def timed() -> float:
        began = perf_counter()
        command = [Path(sys.executable).with_name("blockline"), "--help"]
        subprocess.run(command, capture_output=True, check=True, timeout=LIMIT)
        return perf_counter() - began

    took = median(timed() for _ in range(9))
    row("`blockline --help`", f"{took:.2f} s", "0.25 s", took < 0.25)


if __name__ == "__main__":
    print("| What | Measured | Target | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch, suppress(KeyboardInterrupt):
        asyncio.run(live(Path(scratch)))
        asyncio.run(a_class(Path(scratch)))
        days()
        starting(Path(scratch))
        helping()
