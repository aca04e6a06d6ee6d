"""A terminal may be closed at any moment. Textual would then wait for ever to write to it."""

import io
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# No mouse, paste, focus or key reports; the first screen, with its cursor and line wrap.
_PLAIN = b"\x1b[?1000;1003;1015;1006;2004;1004;2048l\x1b[<u\x1b[?1049l\x1b[?25;7h\x1b[0m"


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


def restorer() -> Callable[[], None]:
    """A last act for a post that an instructor kills: its terminal is left fit for use."""
    if sys.platform == "win32":
        return lambda: None
    import termios

    modes = termios.tcgetattr(0) if os.isatty(0) else None

    def restore() -> None:
        if modes:
            termios.tcsetattr(0, termios.TCSANOW, modes)
            os.write(2, _PLAIN)

    return restore
