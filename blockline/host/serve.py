"""Runs the host, and keeps its embedded broker up."""

import asyncio
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from time import monotonic

from blockline.host import accounts
from blockline.host.node import HostNode
from blockline.host.state import Booking, HostState
from blockline.i18n import say
from blockline.live.site import Site
from broker.access import write_private
from broker.address import Address
from broker.embedded import Embedded, find_program, try_port
from protocol.commands.host import ClockCommand, SetPace
from protocol.errors import BadInput
from protocol.i18n import Phrase
from protocol.topics import HOST
from stations.register_lock import claim, running
from stations.runtime import Runtime, new_name

IDLE = 3.0  # seconds without a post, after which a host that a post started ends
STARTED = 10.0  # seconds after which a broker that ends did at least start
_EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass
class Settings:
    patience: float
    listen: Address | None = None
    passwords: bool = False
    layout_topics: Sequence[str] = ()
    certificate: tuple[Path, Path] | None = None
    until_idle: bool = False
    real_trains: bool = False
    clock: Sequence[ClockCommand] = ()  # given at the start
    timetable: Sequence[Booking] = ()


def read_listen(text: str, usual_port: int) -> Address:
    """HOST:PORT, HOST, or a port alone for loopback."""
    host, _, port = ("", "", text) if text.isdigit() else text.rpartition(":")
    if not (host or port.isdigit()) or port.endswith("]"):
        host, port = text, str(usual_port)
    try:
        return Address.parse(f"{host or '127.0.0.1'}:{port}")
    except ValueError:
        raise BadInput(say("bad-listen", text=text)) from None


async def serve(site: Site, settings: Settings, tell: Callable[[Phrase], None]) -> None:
    with claim(site.line, HOST, site.folder) as register:
        broker = None if site.broker else _embed(site, settings, tell)
        stored = register.state(HostState)
        state = stored or HostState(new_name())
        if settings.timetable and not register.count:
            state.time = max(0.0, min(booking.departs for booking in settings.timetable) - 30)
        host = HostNode(site.line, state, new_name(), register, monotonic, settings.timetable)
        host.real_trains = settings.real_trains
        # People at the panels get a brisk clock, unless they have set one before.
        brisk = [SetPace("brisk")] if settings.until_idle and not stored else []
        for command in (*brisk, *settings.clock):
            host.do(command)
        runtime = Runtime(host, register, lambda: site.locate(HOST))
        if broker:
            runtime.companions.append(partial(_keep_up, site, broker))
        if settings.until_idle:
            runtime.companions.append(partial(_until_idle, site, host))
        try:
            await runtime.run(settings.patience)
        finally:
            if broker:
                broker.stop()
                site.broker_down.unlink(missing_ok=True)


def _embed(site: Site, settings: Settings, tell: Callable[[Phrase], None]) -> Embedded:
    if not (program := find_program()):
        raise BadInput(say("no-embedded-broker"))
    listen = settings.listen or Address("127.0.0.1", _usual_port(site, settings))
    try:
        port = try_port(listen.host, listen.port)
    except OSError as error:
        raise BadInput(say("port-busy", place=listen.place, cause=error.strerror)) from None
    listen = replace(listen, port=port, tls=bool(settings.certificate))
    local = replace(listen, host=_EVERYWHERE.get(listen.host, listen.host))
    public = replace(listen, host=socket.gethostname()) if listen.host in _EVERYWHERE else listen
    users = accounts.set_up(site, public, settings.layout_topics) if settings.passwords else []
    logins = [replace(local, user=user.user, password=user.password) for user in users] or [local]
    write_private(site.folder / "host.urls", "".join(f"{a.secret_url()}\n" for a in logins))
    tell(say("host-listening", broker=public))
    if users:
        tell(say("host-passwords", folder=site.url_file(HOST).parent))
    return Embedded(program, listen, site.folder / "broker", users, settings.certificate)


def _usual_port(site: Site, settings: Settings) -> int:
    """A port that other people's tools will find again, or else any free one."""
    with suppress(OSError, ValueError):
        if not settings.until_idle:
            return try_port("127.0.0.1", 1883)
        before = (site.folder / "host.urls").read_text("utf-8").partition("\n")[0]
        return try_port("127.0.0.1", Address.parse(before).port)
    return 0


async def _keep_up(site: Site, broker: Embedded) -> None:
    """Only a broker that ends by itself, soon after it was started, has failed to start."""
    failures, started = 0, None
    while True:
        if site.broker_down.exists():
            broker.kill()
            started = None
        elif not broker.running:
            failed = started is not None and monotonic() - started < STARTED and not broker.killed
            failures = failures + 1 if failed else 0
            if failures >= 5:
                raise BadInput(say("broker-failed", cause=broker.last_words()))
            broker.start()
            started = monotonic()
        await asyncio.sleep(0.1)


async def _until_idle(site: Site, host: HostNode) -> None:
    seen = monotonic()
    while monotonic() - seen < IDLE:
        if any(host.liveness.alive(p) or running(site.folder, p) for p in site.line.posts):
            seen = monotonic()
        await asyncio.sleep(0.5)
