"""A register in memory, whose node can be made to die as it commits."""

from collections.abc import Callable, Mapping, Sequence

from protocol.messages import Entry, Reply


class Died(Exception):
    """The node is dead: its commit stands, and nothing was sent."""


class MemoryDisk:
    def __init__(self, state: object, time: float) -> None:
        self.state, self.time, self.count = state, time, 0
        self.entries: list[Entry] = []
        self.listeners: list[Callable[[Entry], None]] = []
        self.doomed = False  # its node dies after the next commit, before it can send
        self._answers: dict[str, Reply] = {}

    def commit(
        self, state: object, time: float, entries: Sequence[Entry], answers: Mapping[str, Reply]
    ) -> None:
        self.state, self.time = state, time
        if answers:
            self._answers.update(answers)
        for entry in entries:
            self.count += 1
            self.entries.append(entry)
            for listener in self.listeners:
                listener(entry)
        if self.doomed:
            raise Died

    def answer(self, id: str) -> Reply | None:
        return self._answers.get(id)
