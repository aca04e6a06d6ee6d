"""Track events on their way to the posts, and what a driver may believe of a post meanwhile."""

from collections.abc import Callable
from dataclasses import replace

from blockline.host.state import HostState
from protocol.commands.block import Contact, Treadle
from protocol.faults import DeadContact, DeadTreadle
from protocol.messages import Sighting, TrackEvent
from protocol.readings import Lineside

Look = Callable[[str], Lineside | None]  # None unless the post is live


class Trackside:
    def __init__(self, state: HostState, look: Look) -> None:
        self._state, self.look = state, look
        self.to_send: dict[str, None] = {}  # posts with new events, in order
        self.changed = False

    def strike(self, post: str, event: Treadle | Contact) -> None:
        treadle = isinstance(event, Treadle)
        name = event.signal if isinstance(event, Treadle) else event.name
        if (DeadTreadle if treadle else DeadContact)(post, name).words not in self._state.faults:
            self._issue(
                post, TrackEvent(self._next(post), ("treadle" if treadle else "contact", name))
            )

    def show(self, post: str, sighting: Sighting) -> None:
        self._issue(post, TrackEvent(self._next(post), sighting=sighting))

    def reset(self, post: str, epoch: int) -> None:
        self._state.pending.pop(post, None)  # they told of trains that are no more
        self._issue(post, TrackEvent(self._next(post), reset=epoch))

    def _next(self, post: str) -> int:
        self._state.issued[post] = number = self._state.issued.get(post, 0) + 1
        return number

    def _issue(self, post: str, event: TrackEvent) -> None:
        self._state.pending.setdefault(post, []).append(event)
        self.to_send[post] = None

    def view(self, post: str) -> Lineside | None:
        """A post's signals, once it has acknowledged every event.

        Otherwise a post killed as a train passed would come back with its arm still clear.
        """
        state, seen = self._state, self.look(post)
        if seen and seen.world == state.world:
            pending = state.pending.pop(post, [])
            if seen.struck > state.issued.get(post, 0):  # the host was given an older register
                state.issued[post] = seen.struck
                for event in pending:
                    self._issue(post, replace(event, number=self._next(post)))
            elif left := [event for event in pending if event.number > seen.struck]:
                state.pending[post] = left
            self.changed |= len(pending) != len(state.pending.get(post, ()))
        struck = seen.struck if seen and seen.world == state.world else 0
        behind = post not in state.pending and struck < state.issued.get(post, 0)
        if behind and seen and seen.takes_empty:
            # Its register is an older one, or this is a replay of an earlier life. Only the post
            # that is running now can acknowledge a new number.
            self._issue(post, TrackEvent(self._next(post)))
        return None if post in state.pending else seen
