"""Child processes that do not outlive their parent, even when it is killed outright."""

import ctypes
import signal
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import IO

if sys.platform == "win32":
    from broker.windows_job import JobObject

_PR_SET_PDEATHSIG = 1
# The shell leaves a watcher in the child's process group, and then becomes the child. The watcher
# reads a pipe that only the parent holds, so it wakes when the parent is gone.
_WATCHED = 'exec 3<&0; (read -r _ <&3; kill -9 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'
KERNEL_TETHERS = sys.platform == "linux"


class Child(subprocess.Popen[bytes]):
    def __init__(
        self,
        command: Sequence[str],
        log: IO[bytes],
        env: Mapping[str, str] | None = None,
        detached: bool = False,
    ) -> None:
        """Its errors go to `log`. A `detached` one is meant to go on by itself."""
        tether, watched = None, not (detached or KERNEL_TETHERS or sys.platform == "win32")
        if sys.platform == "linux" and KERNEL_TETHERS and not detached:
            prctl = ctypes.CDLL(None).prctl
            tether = lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # noqa: E731
        super().__init__(
            ["/bin/sh", "-c", _WATCHED, "sh", *command] if watched else command,
            env=env,
            stdin=subprocess.PIPE if watched else subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=log,
            start_new_session=True,  # Ctrl-C is for the parent, which ends them in order
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            preexec_fn=tether,
        )
        if sys.platform == "win32":
            self._job = None if detached else JobObject(self.pid)

    def wait(self, timeout: float | None = None) -> int:
        """Once it has ended, so does whatever it had started."""
        code = super().wait(timeout)
        if self.stdin:
            self.stdin.close()
        if sys.platform == "win32" and self._job:
            self._job.end()
        return code


def end(children: Iterable[subprocess.Popen[bytes]]) -> None:
    children = list(children)
    for child in children:
        child.terminate()
    for child in children:
        try:
            child.wait(5)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
