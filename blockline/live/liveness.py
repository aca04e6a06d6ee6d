"""Which posts are alive, and what they last showed."""

from time import monotonic

from protocol.line.model import Line
from protocol.messages import Junk, Presence, decode
from protocol.readings import Readings, fits
from protocol.topics import HOST, Address, topic
from stations.box.circuit import SILENCE


class Liveness:
    def __init__(self, line: Line) -> None:
        self._posts = line.posts
        self.topics = [topic(line.name, "+", leaf) for leaf in ("state", "presence", "gone")]
        self._states: dict[str, dict[str, Readings]] = {name: {} for name in line.posts}  # by life
        self.presences: dict[str, Presence] = {}
        self._heard: dict[str, float] = {}

    def take(self, to: Address, payload: bytes, retained: bool = False) -> object | None:
        """Returns the message if it was one for the liveness, and news. Raises `Junk`."""
        name = to.party
        if name != HOST and name not in self._posts:
            return None
        if to.leaf == "state" and name != HOST:
            if not fits(state := decode(Readings, payload), self._posts[name]):
                raise Junk("not this post's apparatus")
            return self._take_state(name, state)
        if retained or to.leaf not in ("presence", "gone"):
            return None
        presence, before = decode(Presence, payload), self.presences.get(name)
        same = before is not None and before.life == presence.life
        if to.leaf == "gone":
            if same:
                self._heard.pop(name, None)
        elif not (before and same and presence.age < before.age):
            self.prove(name, presence)
        return presence

    def _take_state(self, name: str, state: Readings) -> Readings | None:
        # A new life's state may come before its presence, and a replay must not displace either.
        current, known = self.last(name), self._states[name].get(state.life)
        if known and known.rev > state.rev:
            return None
        self._states[name] = ({current.life: current} if current else {}) | {state.life: state}
        return state

    def last(self, name: str) -> Readings | None:
        """What a post last showed, though it may be dead."""
        states, presence = self._states[name], self.presences.get(name)
        return states.get(presence.life if presence else "") or next(
            reversed(states.values()), None
        )

    def prove(self, name: str, presence: Presence) -> None:
        self.presences[name], self._heard[name] = presence, monotonic()

    def forget(self) -> None:
        self._heard.clear()

    def alive(self, name: str) -> bool:
        return name in self._heard and monotonic() - self._heard[name] < SILENCE + 0.5

    def live(self, name: str) -> Readings | None:
        """A post's readings, if it is alive and they are its latest."""
        state, presence = self.last(name), self.presences.get(name)
        if state and presence and self.alive(name):
            return state if state.life == presence.life and state.rev >= presence.rev else None
        return None
