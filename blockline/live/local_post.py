"""A post in this process, as a panel or its hardware may use it: by readings and requests."""

from collections.abc import Callable, Iterator
from itertools import count
from time import monotonic

from blockline.live.site import Site
from broker.link import Locate
from protocol.clock import Clock
from protocol.commands.block import Auto, Manual
from protocol.i18n import language
from protocol.line.model import Post
from protocol.messages import ClockMessage, Entry, Presence, Request
from protocol.node import SILENCE
from protocol.readings import Readings
from protocol.spelling import Spelt
from protocol.topics import Topic
from stations.inputs import Commanded
from stations.post import PostNode
from stations.register import Register
from stations.runtime import Runtime, new_name
from stations.state import State, at_rest


class LocalPost:
    def __init__(
        self, site: Site, post: Post, register: Register, locate: Locate, auto: bool | None
    ) -> None:
        """With `auto` left at None, whoever was on duty stays on."""
        self.line, self.post, self._register = site.line, post, register
        state = register.state(State) or at_rest(post, new_name())
        node = PostNode(site.line, post, state, new_name(), register, monotonic)
        if auto not in (None, state.auto):
            node.apply(Commanded(Auto() if auto else Manual()))
        self._runtime = runtime = Runtime(node, register, locate)
        self.run, self.link, self.life = runtime.run, runtime.link, node.life
        self.listeners, self.companions = runtime.listeners, runtime.companions
        self.readings = node.readings()
        self._clock, self._numbers = Clock(register.time, rate=0), count()
        self._world: ClockMessage | None = None
        self.listeners.append(self._hear)

    def _hear(self, topic: Topic, message: object) -> None:
        match message:
            case Readings():
                self.readings = message
            case ClockMessage():
                self._world, self._clock = message, Clock(message.time, monotonic(), message.rate)
            case Presence(life) if life == self.life and not self.world:
                self._world, self._clock = None, Clock(message.time, monotonic(), self._clock.rate)
            case Presence(life) if self._world and life == self._world.life:
                self._world = None  # the host's will

    @property
    def world(self) -> ClockMessage | None:
        """The host's last word, for as long as it is heard."""
        return self._world if self.link.up and monotonic() - self._clock.real < SILENCE else None

    @property
    def now(self) -> float:
        return self._clock.read(monotonic())

    def entries(self, after: int) -> Iterator[Entry]:
        return self._register.entries(after)

    def before_a_kill(self, act: Callable[[], None]) -> None:
        self._runtime.last_act = act

    def new_request(self, command: Spelt, by_hand: bool = False) -> Request:
        return Request(str(command), f"{self.life}-{next(self._numbers)}", language(), by_hand)

    def send(self, request: Request, to_host: bool = False) -> None:
        """The reply comes to the listeners."""
        if to_host:
            self._runtime.publish(Topic(self.post.id, "ask"), request)
        else:
            self._runtime.request(request)
