"""What a driver must do for a post, in this order: store, then send."""

from dataclasses import dataclass, field

from protocol.messages import Current, Entry, Reply, Stroke


@dataclass(slots=True)
class Ready:
    store: bool = False  # the state has changed
    entries: list[Entry] = field(default_factory=list)
    answers: dict[str, Reply] = field(default_factory=dict)  # stored, so that a repeat acts once
    currents: list[tuple[str, str, Current]] = field(default_factory=list)  # far post, circuit
    strokes: list[Stroke] = field(default_factory=list)
    replies: list[Reply] = field(default_factory=list)
