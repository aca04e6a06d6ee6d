"""A name's register on this machine, and the lock that keeps it to one process."""

import re
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from protocol.errors import BadInput, Refused
from protocol.line.model import Line
from stations import say
from stations.register import Register

_DEVICES = re.compile("con|prn|aux|nul|(com|lpt)[0-9]")


def file_name(name: str) -> str:
    """Windows takes `aux.lock` for a device, and so for no file."""
    return f"~{name}" if sys.platform == "win32" and _DEVICES.fullmatch(name) else name


def register_path(folder: Path, name: str) -> Path:
    return folder / f"{file_name(name)}.sqlite"


def running(folder: Path, name: str) -> bool:
    """Whether a process on this machine holds that name's register."""
    path = folder / f"{file_name(name)}.lock"
    try:
        if path.exists():
            with FileLock(path, timeout=0):
                pass
    except OSError as error:
        return isinstance(error, Timeout)
    return False


@contextmanager
def claim(line: Line, name: str, folder: Path) -> Iterator[Register]:
    """Open a register, as the only process on this machine to do so."""
    path, lock = register_path(folder, name), FileLock(folder / f"{file_name(name)}.lock")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0.5)  # `running` holds it for an instant
    except Timeout:
        raise Refused(say("already-running", name=name), "already-running") from None
    except OSError as error:
        raise BadInput(say("register-unwritable", file=path, cause=error.strerror)) from None
    try:
        with closing(Register(path, f"{line.fingerprint} {name}")) as register:
            yield register
    finally:
        lock.release()
