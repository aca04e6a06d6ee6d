"""A terminal may be closed at any moment. Textual would then wait for ever to write to it."""

import io
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class _Line(io.FileIO):
    def __init__(self, descriptor: int, closed: Callable[[], object]) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._closed = closed

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError:
            self._closed()
            return len(data)


@contextmanager
def closable_terminal(closed: Callable[[], object]) -> Iterator[None]:
    """What can no longer be written is dropped, and `closed` is called from the writing thread."""
    real = sys.__stderr__  # where Textual draws
    assert real
    line = io.BufferedWriter(_Line(real.fileno(), closed))
    vars(sys)["__stderr__"] = io.TextIOWrapper(line, real.encoding, "replace")
    try:
        yield
    finally:
        vars(sys)["__stderr__"] = real


def never_resume() -> None:
    """A closed terminal also sends SIGCONT, on which Textual starts a second reader of keys."""
    if sys.platform != "win32":
        for number in (signal.SIGTSTP, signal.SIGCONT):
            signal.signal(number, signal.SIG_DFL)
