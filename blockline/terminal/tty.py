"""A terminal may stall, close, or send any byte. Textual allows for none of that."""

import codecs
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from blockline.live.outlet import Outlet

# No mouse, paste, focus or key reports; the first screen, with its cursor and line wrap.
_PLAIN = b"\x1b[?1000;1003;1015;1006;2004;1004;2048l\x1b[<u\x1b[?1049l\x1b[?25;7h\x1b[0m"
_DRAWN_ON = "__stdout__" if sys.platform == "win32" else "__stderr__"


@contextmanager
def guarded_terminal(closed: Callable[[], object], redraw: Callable[[], object]) -> Iterator[None]:
    """Both are called from another thread."""
    _take_any_byte()
    real = vars(sys)[_DRAWN_ON]
    with Outlet(real, closed, redraw) as vars(sys)[_DRAWN_ON]:
        try:
            yield
        finally:
            vars(sys)[_DRAWN_ON] = real


def _take_any_byte() -> None:
    """One that is not UTF-8 is read as Latin-1: an accent, or part of an old mouse report."""
    if sys.platform == "win32":
        return  # its console gives characters, not bytes
    from textual.drivers import linux_driver

    def as_latin_1(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeDecodeError)
        return chr(error.object[error.start]), error.start + 1

    codecs.register_error("latin-1", as_latin_1)
    decoder = partial(codecs.getincrementaldecoder("utf-8"), "latin-1")
    vars(linux_driver)["getincrementaldecoder"] = lambda _: decoder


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
