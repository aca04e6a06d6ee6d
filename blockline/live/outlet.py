"""Output that never holds a post up: its reader may stall, as over a bad ssh link, or be gone."""

import io
from collections import deque
from collections.abc import Callable
from threading import Condition, Thread
from typing import TextIO

MOST_WAITING = 256 * 1024  # bytes
_PARTING = 2.0  # seconds that a reader is given for the last of it


class Outlet(io.TextIOBase):
    """A thread writes it. Past a limit, the oldest of what waits is dropped."""

    def __init__(
        self,
        real: TextIO,
        gone: Callable[[], object] = lambda: None,
        missed: Callable[[], object] = lambda: None,
    ) -> None:
        """Both are called from that thread: `missed` once a reader who lost some has caught up."""
        self._real, self._gone, self._missed = real, gone, missed
        # Unbuffered and our own, so that a write that is stuck holds no lock that an exit needs.
        self._file = open(real.fileno(), "wb", buffering=0, closefd=False)  # noqa: SIM115
        self._waiting: deque[bytes] = deque()
        self._size, self._dropped, self._changed = 0, False, Condition()
        Thread(target=self._pour, daemon=True).start()

    def fileno(self) -> int:
        return self._real.fileno()

    def isatty(self) -> bool:
        return self._real.isatty()

    def write(self, text: str, /) -> int:
        with self._changed:
            self._waiting.append(data := text.encode(self._real.encoding, "replace"))
            self._size += len(data)
            while self._size > MOST_WAITING and len(self._waiting) > 1:
                self._size, self._dropped = self._size - len(self._waiting.popleft()), True
            self._changed.notify_all()
        return len(text)

    def close(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._size, _PARTING)
            super().close()
            self._changed.notify_all()

    def _pour(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self.closed)
                if self.closed:
                    return
                data = b"".join(self._waiting)
                self._waiting.clear()
            self._write_all(data)
            with self._changed:
                self._size -= len(data)
                behind, self._dropped = self._dropped, False
                self._changed.notify_all()
            if behind:
                self._missed()

    def _write_all(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) or 0 :]
        except OSError:
            self._gone()
