"""Which posts are alive, and what they last showed."""

from collections.abc import Callable

from protocol.line.model import Line
from protocol.messages import Presence
from protocol.node import SILENCE
from protocol.readings import Readings, Shown
from protocol.topics import Topic


class Liveness:
    TOPICS = tuple(Topic("+", leaf) for leaf in ("state", "presence", "gone"))

    def __init__(self, line: Line, stopwatch: Callable[[], float]) -> None:
        self._stopwatch = stopwatch
        self._states: dict[str, dict[str, Shown]] = {name: {} for name in line.posts}  # by life
        self.presences: dict[str, Presence] = {}
        self._heard: dict[str, float] = {}

    def take_presence(self, topic: Topic, presence: Presence) -> None:
        before = self.presences.get(topic.party)
        same = before is not None and before.life == presence.life
        if topic.leaf == "gone":
            if same:
                self._heard.pop(topic.party, None)
        elif not (before and same and presence.age < before.age):
            self.prove(topic.party, presence)

    def take_state(self, name: str, state: Shown) -> bool:
        """Returns whether it is news."""
        states = self._states[name]
        if known := states.get(state.life):
            if known.rev > state.rev:
                return False
        else:  # a new life's state may come before its presence, and must not displace the old
            current = self._last(name)
            states = self._states[name] = {current.life: current} if current else {}
        states[state.life] = state
        return True

    def _last(self, name: str) -> Shown | None:
        states, presence = self._states[name], self.presences.get(name)
        return states.get(presence.life if presence else "") or next(
            reversed(states.values()), None
        )

    def last(self, name: str) -> Readings | None:
        """What a post last showed, though it may be dead."""
        return found.whole if (found := self._last(name)) else None

    def prove(self, name: str, presence: Presence) -> None:
        self.presences[name], self._heard[name] = presence, self._stopwatch()

    def forget(self) -> None:
        self._heard.clear()

    def alive(self, name: str) -> bool:
        return name in self._heard and self._stopwatch() - self._heard[name] < SILENCE + 0.5

    def shown(self, name: str) -> Shown | None:
        """What a post shows, if it is alive and that is its latest."""
        if not self.alive(name):
            return None
        presence = self.presences[name]
        state = self._states[name].get(presence.life)
        return state if state and state.rev >= presence.rev else None

    def lacks(self, name: str) -> bool:
        """The post is alive, and its latest readings were lost."""
        return self.alive(name) and not self.shown(name)

    def live(self, name: str) -> Readings | None:
        return found.whole if (found := self.shown(name)) else None
