"""An MQTT connection that comes back by itself.

Everything goes at QoS 0 in a clean session. The layers above repeat what matters, so nothing
is asked of the broker, and what is published while the link is down is dropped.
"""

import asyncio
import logging
import re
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
QUEUE = 4096  # messages waiting to be written
Locate = Callable[[], Address | None]
Cause = Literal["absent", "login", "certificate", "subscription"]
# A broker that allows no retained messages can only say so by hanging up on one.
_AT_ONCE, _HANG_UPS = 0.5, 3  # seconds; connections in a row
_quiet = logging.Logger("mqtt", logging.CRITICAL)


class NoBroker(Exception):
    def __init__(self, address: Address | None, cause: Cause, detail: str = ""):
        super().__init__(address, cause, detail)
        self.address, self.cause, self.detail = address, cause, detail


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
        essential: bool = True,
    ) -> None:
        """`locate` is asked before each attempt. `topics` must not overlap.

        One that is not `essential` never gives up, and makes do with the topics that it is given.
        """
        self._locate, self._topics, self._listener, self._will = locate, topics, listener, will
        self._retain_will, self._essential = retain_will, essential
        self._paho: paho.Client | None = None
        self._backlog = 0  # messages that the socket has not yet taken
        self._early: list[tuple[str, bytes, bool]] = []  # what came while subscribing
        self._retained_at: float | None = None  # the first such message of this connection
        self._hang_ups = 0
        self.address: Address | None = None
        self.ever_up = False
        self.refused: list[str] = []  # topics that the broker would not subscribe it to

    @property
    def up(self) -> bool:
        return self._paho is not None

    def publish(self, topic: str, payload: bytes, retain: bool = False) -> None:
        if not self._paho:
            return
        if retain and self._retained_at is None:
            self._retained_at = time.monotonic()
        retain = retain and (self._retain_will or self._hang_ups < _HANG_UPS)
        self._backlog = self._backlog + 1 if self._paho.want_write() else 0
        if self._backlog < QUEUE:
            self._paho.publish(topic, payload, retain=retain)
        if self._paho.want_write() and (full := self._paho.socket()):
            # aiomqtt's callback takes this writer off again once all is written.
            asyncio.get_running_loop().add_writer(full.fileno(), self._paho.loop_write)

    async def run(self, patience: float) -> None:
        """Stay connected until cancelled. Only the first connection can fail, with `NoBroker`."""
        deadline = time.monotonic() + patience
        while True:
            self.address, self._retained_at = self._locate(), None
            try:
                if self.address:
                    await self._session(self.address)
            except (aiomqtt.MqttError, OSError) as error:
                if self._essential and not self.ever_up:
                    self._give_up_if_hopeless(error)
            if self._retained_at is not None:
                at_once = time.monotonic() - self._retained_at < _AT_ONCE
                self._hang_ups = self._hang_ups + 1 if at_once else 0
            if not self.ever_up and time.monotonic() >= deadline:
                raise NoBroker(self.address, "absent")
            await asyncio.sleep(RETRY)

    def _give_up_if_hopeless(self, error: Exception) -> None:
        if self.refused:
            raise NoBroker(self.address, "subscription", self.refused[0]) from None
        if isinstance(error, aiomqtt.MqttCodeError) and error.rc in (4, 5, 134, 135):
            raise NoBroker(self.address, "login") from None
        if found := re.search(r"certificate verify failed: (.*?)\.?( \(_ssl|$)", str(error)):
            raise NoBroker(self.address, "certificate", found[1]) from None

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
            tls_context=_tls(address) if address.tls else None,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_quiet,
        )
        # aiomqtt takes several turns of the loop over each message, which would add half to the
        # time from crank to window. So messages go straight by the paho client beneath it. That is
        # private to aiomqtt, whose version is therefore pinned.
        beneath, self._early = client._client, []
        beneath.on_message = self._on_message
        async with client:
            await self._subscribe(client)
            beneath.on_socket_register_write = None  # so that paho writes at once
            self._paho, self.ever_up = beneath, True
            try:
                self._listener.connected()
                for message in self._early:
                    self._listener.received(*message)
                # No message comes by aiomqtt's way, but a lost connection does.
                await race(anext(client.messages), self._moved(address))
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

    async def _subscribe(self, client: aiomqtt.Client) -> None:
        codes = await client.subscribe([(topic, 0) for topic in self._topics])
        answers = zip(self._topics, codes, strict=False)
        self.refused = [topic for topic, code in answers if getattr(code, "is_failure", False)]
        if self.refused and self._essential:
            raise aiomqtt.MqttError("subscription refused")

    def _on_message(self, _client: object, _data: object, message: paho.MQTTMessage) -> None:
        args = (message.topic, bytes(message.payload), message.retain)
        if self._paho:  # not from here: within a callback, paho would hold back what is published
            asyncio.get_running_loop().call_soon(self._listener.received, *args)
        else:
            self._early.append(args)

    async def _moved(self, address: Address) -> None:
        """A broker may outlive whoever named it, and another be started elsewhere."""
        while self._locate() in (address, None):
            await asyncio.sleep(2)


def _tls(address: Address) -> ssl.SSLContext:
    context = ssl.create_default_context(cafile=address.ca_file)
    if address.ca_file:  # Python 3.13 would reject what `openssl req -x509` makes by default
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context
