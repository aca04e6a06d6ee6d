"""Real processes, killed and frozen at random while trains run: `python -m tools.soak --help`."""

import argparse
import asyncio
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from time import monotonic

from blockline.live.children import Children, fresh_line
from blockline.live.client import Client, accepted
from blockline.live.site import Site
from broker.address import Address
from broker.children import end
from broker.embedded import try_port
from protocol.entries import Endangered
from protocol.errors import Unreachable
from protocol.line.load import load_line
from protocol.messages import Entry, Reply, Request
from protocol.topics import HOST
from tools.waiting import LIMIT, must

AHEAD = 6  # trains booked and not yet in
STUCK = 180  # real seconds without an arrival
PROBE = "report fault even"  # a command that is always accepted, and moves nothing


class Mosquitto:
    def __init__(self, folder: Path) -> None:
        self.address = Address("127.0.0.1", try_port("127.0.0.1", 0))
        self._conf, self.log = folder / "mosquitto.conf", folder / "mosquitto.log"
        listener = f"listener {self.address.port} 127.0.0.1"
        self._conf.write_text(f"{listener}\nallow_anonymous true\nset_tcp_nodelay true\n")
        self.start()

    def start(self) -> None:
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin") or "mosquitto"
        with self.log.open("ab") as log:
            self.child = subprocess.Popen([program, "-c", self._conf], stderr=log)


@dataclass
class Soak:
    children: Children
    mosquitto: Mosquitto | None
    random: Random
    blows: Counter[str] = field(default_factory=Counter)
    accepted: Counter[str] = field(default_factory=Counter)
    heard: dict[tuple[str, int], Entry] = field(default_factory=dict)
    booked: int = 0

    @property
    def client(self) -> Client:
        return self.children.client

    @property
    def out(self) -> set[str]:
        """The trains that the host last showed as not yet in."""
        trains = self.client.trains.trains if self.client.trains else ()
        return {train.train for train in trains if train.status != "arrived"}

    def listen(self, party: str, message: object) -> None:
        if isinstance(message, Entry):
            self.heard[party, message.number] = message

    async def insist(self, party: str, command: str) -> Reply:
        """The same id through any outage: the command must act exactly once."""
        request = Request(command)
        for _ in range(40):
            try:
                return accepted(await self.client.ask(party, request))
            except Unreachable:
                self.children.check()
        raise self.client.unreachable(party)

    async def run_trains(self, count: int) -> None:
        for self.booked in range(1, count + 1):
            await must(self.children, "a train to come in", lambda: len(self.out) < AHEAD, STUCK)
            await self.insist(HOST, f"train {self.booked} {'odd' if self.booked % 2 else 'even'}")
            post = self.random.choice(list(self.client.line.posts))
            await self.insist(post, PROBE)
            self.accepted[post] += 1

    async def strike(self, kills: int, trains: int) -> None:
        """The blows are spread over the trains, and each falls at a random instant."""
        for blow in range(kills):
            limit = STUCK * (1 + trains / kills)
            await must(
                self.children, "trains", lambda n=blow: self.booked > n * trains / kills, limit
            )
            await asyncio.sleep(self.random.random() / 2)
            if blow % 4 == 0:
                await self._freeze(self.random.choice(list(self.children.processes)))
            await self._kill(self.random.choice([*self.children.processes, "broker"]))

    async def _freeze(self, name: str) -> None:
        child = self.children.processes[name]
        child.send_signal(signal.SIGSTOP)
        try:
            await asyncio.sleep(self.random.uniform(0.1, 4))
        finally:
            child.send_signal(signal.SIGCONT)
        self.blows["freezes"] += 1

    async def _kill(self, name: str) -> None:
        self.blows[f"kills of {name}"] += 1
        if name != "broker":
            self.children.kill(name)
            self.children.start(name)
            return
        await must(self.children, "the broker", lambda: self.client.link.up)
        if self.mosquitto:
            self.mosquitto.child.kill()
            self.mosquitto.child.wait(LIMIT)
            self.mosquitto.start()
        else:
            self.children.site.broker_down.touch()
            await must(self.children, "the broker to die", lambda: not self.client.link.up)
            self.children.site.broker_down.unlink()

    def post_mortem(self) -> str:
        """Copy the registers and logs out, with all that was last heard. Returns where."""
        client, kept = self.client, Path(tempfile.mkdtemp(prefix="blockline-soak-"))
        shutil.copytree(self.children.site.state, kept, dirs_exist_ok=True)
        facts: list[object] = [
            f"link up: {client.link.up}",
            self.blows,
            client.world,
            client.trains,
        ]
        for party in self.children.processes:
            facts.append(f"{party} alive: {client.liveness.alive(party)}")
        facts += map(client.liveness.last, client.line.posts)
        if self.mosquitto:
            facts.append(f"Mosquitto's exit code: {self.mosquitto.child.poll()}")
            shutil.copy(self.mosquitto.log, kept)
        (kept / "last-heard.txt").write_text("\n\n".join(map(str, facts)))
        return f"the registers, the logs and what was last heard are in {kept}"

    async def audit(self) -> list[str]:
        posts, client = self.client.line.posts, self.client
        await self.children.ready(list(self.children.processes))
        await self.insist(HOST, "sync")

        def at_rest() -> bool:
            return not self.out and all((r := client.liveness.live(p)) and r.at_rest for p in posts)

        wrongs = [] if await client.until(at_rest, STUCK) else ["the line is not at rest"]
        heard = dict(self.heard)  # first, for a register may grow once it has been read
        books = {party: await client.entries(party) for party in (HOST, *posts)}
        wrongs += lost(heard, books)
        wrongs += [" ".join(e.words) for e in books[HOST] if Endangered.read(e.words)]
        every = Counter(str(number) for number in range(1, self.booked + 1))
        if Counter(e.words[1] for e in books[HOST] if e.words[0] == "arrived") != every:
            wrongs.append("not every train arrived exactly once")
        for name, post in posts.items():
            words = [entry.words for entry in books[name]]
            probes = sum(e.by == "keeper" and " ".join(e.words) == PROBE for e in books[name])
            if probes != self.accepted[name]:
                wrongs.append(f"{name} accepted {self.accepted[name]} commands and has {probes}")
            if Counter(w[1] for w in words if w[0] == "train" and w[2] == "cleared") != every:
                wrongs.append(f"{name} did not see every train exactly once")
            for window in (window for window in post.windows.values() if not window.entry):
                if _freed_without_cause(words, window.name, window.instrument):
                    wrongs.append(f"{name} freed window {window.name} with no train and no seal")
        return wrongs


def lost(heard: dict[tuple[str, int], Entry], books: dict[str, list[Entry]]) -> list[str]:
    return [
        f"{party} published entry {number}, and lost it"
        for (party, number), entry in heard.items()
        if books[party][number - 1 : number] != [entry]
    ]


def _freed_without_cause(register: list[tuple[str, ...]], window: str, signal: str) -> bool:
    cause = False
    for words in register:
        cause |= words == ("release", signal) or (words[0], *words[2:]) == (
            "train",
            "cleared",
            signal,
        )
        if words == ("window", window, "white"):
            if not cause:
                return True
            cause = False
    return False


async def soak(broker: str, trains: int, kills: int, seed: int, speed: int) -> list[str]:
    began, line = monotonic(), load_line("1902")
    with tempfile.TemporaryDirectory() as folder:
        mosquitto = Mosquitto(Path(folder)) if broker == "mosquitto" else None
        try:
            site = Site(line, "1902", Path(folder), mosquitto.address if mosquitto else None)
            async with fresh_line(site, line.posts, ["--speed", str(speed)], auto=True) as children:
                run = Soak(children, mosquitto, Random(seed))
                children.client.listeners.append(run.listen)
                wrongs = []
                try:
                    async with asyncio.TaskGroup() as work:
                        work.create_task(run.run_trains(trains))
                        work.create_task(run.strike(kills, trains))
                    wrongs = await run.audit()
                except* (TimeoutError, Unreachable) as stalls:
                    wrongs = [f"at train {run.booked}: {stall}" for stall in stalls.exceptions]
                wrongs += [run.post_mortem()] if wrongs else []
        finally:
            end([mosquitto.child] if mosquitto else [])
    blows = ", ".join(f"{count} {what}" for what, count in sorted(run.blows.items()))
    print(f"{broker}: {trains} trains, {blows}, in {monotonic() - began:.0f} s")
    return wrongs


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--broker", choices=["embedded", "mosquitto"], default="embedded")
    for option, usual in (("trains", 1000), ("kills", 200), ("seed", 1), ("speed", 1000)):
        parser.add_argument(f"--{option}", type=int, default=usual)
    found = asyncio.run(soak(**vars(parser.parse_args())))
    print(*found or ["nothing lost, nothing wrongly freed"], sep="\n")
    sys.exit(bool(found))
