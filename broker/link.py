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
from typing import Any, Literal, Protocol

import aiomqtt
import paho.mqtt.client as paho

from broker.address import Address

RETRY = 0.2  # seconds between attempts
KEEPALIVE = 5
QUEUE = 4096  # messages, each way
Locate = Callable[[], Address | None]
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
        locate: Locate,
        topics: Sequence[str],
        listener: Listener,
        will: tuple[str, bytes] | None = None,
        retain_will: bool = False,
    ) -> None:
        """`locate` is asked before each attempt. `topics` must not overlap."""
        self._locate, self._topics, self._listener, self._will = locate, topics, listener, will
        self._retain_will = retain_will
        self._paho: paho.Client | None = None
        self._backlog = 0  # messages that the socket has not yet taken
        self.address: Address | None = None
        self.ever_up = False

    @property
    def up(self) -> bool:
        return self._paho is not None

    def publish(self, topic: str, payload: bytes, retain: bool = False) -> None:
        if not self._paho:
            return
        self._backlog = self._backlog + 1 if self._paho.want_write() else 0
        if self._backlog < QUEUE:
            self._paho.publish(topic, payload, retain=retain)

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
            # aiomqtt takes several turns of the loop over each message, which would add half to
            # the time from crank to window. So messages go straight by the paho client beneath it.
            self._paho, self.ever_up = client._client, True
            self._paho.on_socket_register_write, self._paho.on_message = None, self._on_message
            try:
                self._listener.connected()
                await race(self._read(client), self._moved(address))
            except aiomqtt.MqttError:
                raise
            except BaseException:
                # Leaving `async with` disconnects cleanly, and the broker then sends no will.
                if self._will:
                    self.publish(*self._will, self._retain_will)
                raise
            finally:
                self._paho = None
                self._listener.disconnected()

    def _on_message(self, _client: object, _data: object, message: paho.MQTTMessage) -> None:
        args = (message.topic, bytes(message.payload), message.retain)
        asyncio.get_running_loop().call_soon(self._listener.received, *args)

    async def _read(self, client: aiomqtt.Client) -> None:
        """Passes on what came while subscribing, and fails when the connection does."""
        async for message in client.messages:
            self._listener.received(message.topic.value, message.payload, message.retain)

    async def _moved(self, address: Address) -> None:
        """A broker may outlive whoever named it, and another be started elsewhere."""
        while self._locate() in (address, None):
            await asyncio.sleep(2)


def _hopeless(error: Exception) -> Literal["login", "certificate"] | None:
    if isinstance(error, aiomqtt.MqttCodeError) and error.rc in (4, 5, 134, 135):
        return "login"
    return "certificate" if "CERTIFICATE_VERIFY_FAILED" in str(error) else None
