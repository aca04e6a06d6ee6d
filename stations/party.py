"""What a post's process and the host's have in common: one name, one register, one connection."""

import asyncio
import os
import secrets
import signal
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from math import inf
from pathlib import Path
from time import monotonic

from filelock import FileLock, Timeout

from broker.address import Address as BrokerAddress
from broker.link import Link, race
from protocol.errors import BadInput, Refused
from protocol.line.model import Line
from protocol.messages import Junk, Presence, Pulse, Reply, Request, decode, decode_request, encode
from protocol.topics import Address, address, topic
from stations import say
from stations.register import Register

Locate = Callable[[], BrokerAddress | None]
PAGE = 200  # entries in one reply


def register_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.sqlite"


def running(folder: Path, name: str) -> bool:
    """Whether a process on this machine holds that name's register."""
    path = folder / f"{name}.lock"
    try:
        if path.exists():
            with FileLock(path, timeout=0):
                pass
    except OSError as error:
        return isinstance(error, Timeout)
    return False


@contextmanager
def claim(line: Line, name: str, folder: Path) -> Iterator[Register]:
    """Open a register, as the only process on this machine to do so."""
    path, lock = register_path(folder, name), FileLock(folder / f"{name}.lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0.5)  # `running` holds it for an instant
    except Timeout:
        raise Refused(say("already-running", name=name), "already-running") from None
    except OSError as error:
        raise BadInput(say("register-unwritable", file=path, cause=error.strerror)) from None
    try:
        with closing(Register(path, f"{line.fingerprint} {name}")) as register:
            yield register
    finally:
        lock.release()


class Party(ABC):
    def __init__(
        self, line: Line, name: str, register: Register, locate: Locate, topics: Sequence[str]
    ) -> None:
        self.line, self.name, self.register = line, name, register
        self.life = secrets.token_hex(6)
        self.dropped = 0
        self.listeners: list[Callable[[object], None]] = []  # told of all that is published
        self.companions: list[Callable[[], Coroutine[None, None, None]]] = []  # run alongside
        self.last_act: Callable[[], None] = lambda: None  # before an instructor's SIGKILL
        will = (self.topic("gone"), encode(Presence(self.life)))
        self.link = Link(locate, [self.topic("command"), self.topic("claim"), *topics], self, will)
        self._began, self._contested = monotonic(), False
        self._timer: asyncio.TimerHandle | None = None
        self._failure: asyncio.Future[None] | None = None

    @abstractmethod
    def handle(self, to: Address, payload: bytes) -> None:
        """Take a message from another party. Raises `Junk`."""

    @abstractmethod
    def obey(self, request: Request) -> None: ...

    @abstractmethod
    def flush(self) -> float:
        """Do what is due; store, then send. Returns when to be called again."""

    @abstractmethod
    def beat(self) -> None:
        """Called once a second."""

    @abstractmethod
    def announce(self) -> None:
        """Publish all that a newcomer to the broker needs."""

    @abstractmethod
    def presence(self) -> Presence: ...

    @abstractmethod
    def pulse(self) -> Pulse: ...

    @abstractmethod
    def tick(self, real: float) -> None:
        """Tell the core the real time."""

    def topic(self, *leaves: str) -> str:
        return topic(self.line.name, self.name, *leaves)

    def publish(self, message: object, *leaves: str, retain: bool = False) -> None:
        self.link.publish(self.topic(*leaves), encode(message), retain)
        self.tell(message)

    def tell(self, message: object) -> None:
        for listener in self.listeners:
            listener(message)

    async def run(self, patience: float) -> None:
        """Work until cancelled, or until something fails that must end the process."""
        self._failure = asyncio.get_running_loop().create_future()
        self.attend(lambda: None)
        others = (companion() for companion in self.companions)
        await race(self._failure, *others, self.link.run(patience), self._heart())

    async def _heart(self) -> None:
        while True:
            await asyncio.sleep(1)
            if self._contested:  # a rival may have left its own state on the broker
                self._contested = False
                self.attend(self.announce)
            self.attend(self.beat)
            self._show_life("presence")

    def attend(self, work: Callable[[], object]) -> None:
        """Every event comes through here. After a failure, nothing more is stored or sent."""
        if not self._failure or self._failure.done():
            return
        try:
            self.tick(monotonic() - self._began)
            work()
            due = self.flush()
        except Exception as failure:
            self._failure.set_exception(failure)
            return
        if self._timer:
            self._timer.cancel()
        if due < inf:
            delay = due + self._began - monotonic()
            self._timer = asyncio.get_running_loop().call_later(delay, self.attend, lambda: None)

    def _show_life(self, leaf: str, rival: str = "") -> None:
        age = monotonic() - self._began
        self.publish(replace(self.presence(), age=age, dropped=self.dropped, rival=rival), leaf)

    def connected(self) -> None:
        self._show_life("claim")
        self.attend(self.announce)
        self._show_life("presence")

    def disconnected(self) -> None:
        self.attend(lambda: None)

    def received(self, topic: str, payload: bytes, retained: bool) -> None:
        self.attend(lambda: self._received(address(topic), payload, retained))

    def _received(self, to: Address, payload: bytes, retained: bool) -> None:
        try:
            if retained and to.leaf != "state":
                raise Junk("left on the broker by an earlier run")
            if to.party != self.name:
                self.handle(to, payload)
            elif to.leaf == "command":
                self._command(decode_request(payload))
            elif to.leaf == "claim":
                self._contest(decode(Presence, payload))
        except Junk:
            self.dropped += 1

    def _contest(self, other: Presence) -> None:
        """Two processes claim one name: the younger leaves, once the older has named it."""
        if other.life == self.life:
            return
        if other.rival == self.life and other.age > monotonic() - self._began:
            raise Refused(say("already-running", name=self.name), "already-running")
        self._show_life("claim", rival=other.life)
        self._contested = True

    def _command(self, request: Request) -> None:
        """The words here serve our own tools, and only in the JSON form."""
        match request.command.split() if request.id else ():
            case ["sync"]:
                self.flush()
                self.publish(Reply(True, request.id, pulse=self.pulse()), "reply")
            case ["entries", after] if after.isascii() and after.isdigit() and len(after) < 16:
                page = tuple(self.register.entries(int(after), PAGE))
                self.publish(Reply(True, request.id, entries=page), "reply")
            case ["kill", life] if life == self.life:
                self.last_act()
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            case _ if request.id and (answer := self.answered(request.id)):
                self.publish(answer, "reply")
            case _:
                self.obey(request)

    def answered(self, id: str) -> Reply | None:
        return self.register.answer(id)
