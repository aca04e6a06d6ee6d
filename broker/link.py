"""An MQTT connection that comes back by itself.

Everything goes at QoS 0 in a clean session. The layers above repeat what matters, so nothing
is asked of the broker, and what is published while the link is down is dropped.
"""

import asyncio
import logging
import secrets
import socket
import ssl
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import Any, Literal, Protocol

import aiomqtt

from broker.address import Address

RETRY = 0.2  # seconds between attempts
KEEPALIVE = 5
QUEUE = 4096  # messages, each way
_quiet = logging.Logger("mqtt", logging.CRITICAL)


class NoBroker(Exception):
    def __init__(self, address: Address | None, cause: Literal["absent", "login", "certificate"]):
        super().__init__(address, cause)
        self.address, self.cause = address, cause


async def race(*work: Awaitable[object]) -> None:
    """Run until the first of these ends or fails, and then end the others."""
    tasks = [asyncio.ensure_future(job) for job in work]
    try:
        done, _ = await asyncio.wait(tasks, return_when="FIRST_COMPLETED")
        done.pop().result()
    finally:
        await stop(tasks)


async def stop(tasks: Sequence[asyncio.Future[Any]]) -> None:
    # Before Python 3.12, the `wait_for` in aiomqtt can swallow a cancellation.
    while left := [task for task in tasks if task.cancel()]:
        await asyncio.wait(left, timeout=0.7)
    await asyncio.gather(*tasks, return_exceptions=True)


def hush(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A loop's exception handler: aiomqtt's callbacks complain of a socket that has gone."""
    error = context.get("exception")
    closed = isinstance(error, OSError | ValueError) and "add_" in context["message"]
    if not (closed or isinstance(error, aiomqtt.MqttError)):
        loop.default_exception_handler(context)


class Listener(Protocol):
    def connected(self) -> None: ...
    def disconnected(self) -> None: ...
    def received(self, topic: str, payload: bytes, retained: bool) -> None: ...


class Link:
    def __init__(
        self,
        locate: Callable[[], Address | None],
        topics: Sequence[str],
        listener: Listener,
        will: tuple[str, bytes] | None = None,
        retain_will: bool = False,
    ) -> None:
        """`locate` is asked before each attempt. `topics` must not overlap."""
        self._locate, self._topics, self._listener, self._will = locate, topics, listener, will
        self._retain_will = retain_will
        self._outbox: asyncio.Queue[tuple[str, bytes, bool]] | None = None
        self.address: Address | None = None
        self.ever_up = False

    @property
    def up(self) -> bool:
        return self._outbox is not None

    def publish(self, topic: str, payload: bytes, retain: bool = False) -> None:
        if self._outbox and self._outbox.qsize() < QUEUE:
            self._outbox.put_nowait((topic, payload, retain))

    async def run(self, patience: float) -> None:
        """Stay connected until cancelled. Only the first connection can fail, with `NoBroker`."""
        deadline = time.monotonic() + patience
        while True:
            self.address = self._locate()
            try:
                if self.address:
                    await self._session(self.address)
            except (aiomqtt.MqttError, OSError) as error:
                if not self.ever_up and (cause := _hopeless(error)):
                    raise NoBroker(self.address, cause) from None
            if not self.ever_up and time.monotonic() >= deadline:
                raise NoBroker(self.address, "absent")
            await asyncio.sleep(RETRY)

    async def _session(self, address: Address) -> None:
        # A new client each time: a reused one sends old messages again.
        client = aiomqtt.Client(
            address.host,
            address.port,
            username=address.user,
            password=address.password,
            identifier=f"blockline{secrets.token_hex(7)}",
            keepalive=KEEPALIVE,
            timeout=KEEPALIVE,
            will=aiomqtt.Will(*self._will, retain=self._retain_will) if self._will else None,
            tls_context=ssl.create_default_context(cafile=address.ca_file) if address.tls else None,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            max_queued_incoming_messages=QUEUE,
            logger=_quiet,
        )
        async with client:
            await client.subscribe([(topic, 0) for topic in self._topics])
            self._outbox, self.ever_up = asyncio.Queue(), True
            try:
                self._listener.connected()
                await race(self._read(client), _write(client, self._outbox), self._moved(address))
            except aiomqtt.MqttError:
                raise
            except BaseException:
                # Leaving `async with` disconnects cleanly, and the broker then sends no will.
                if self._will:
                    with suppress(aiomqtt.MqttError):
                        await client.publish(*self._will, retain=self._retain_will, timeout=0.5)
                raise
            finally:
                self._outbox = None
                self._listener.disconnected()

    async def _read(self, client: aiomqtt.Client) -> None:
        async for message in client.messages:
            self._listener.received(message.topic.value, message.payload, message.retain)

    async def _moved(self, address: Address) -> None:
        """A broker may outlive whoever named it, and another be started elsewhere."""
        while self._locate() in (address, None):
            await asyncio.sleep(2)


async def _write(client: aiomqtt.Client, outbox: asyncio.Queue[tuple[str, bytes, bool]]) -> None:
    while True:
        topic, payload, retain = await outbox.get()
        with suppress(aiomqtt.MqttError):  # the reader finds out too, and reconnects
            await client.publish(topic, payload, retain=retain)


def _hopeless(error: Exception) -> Literal["login", "certificate"] | None:
    if isinstance(error, aiomqtt.MqttCodeError) and error.rc in (4, 5, 134, 135):
        return "login"
    return "certificate" if "CERTIFICATE_VERIFY_FAILED" in str(error) else None
