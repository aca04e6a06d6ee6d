"""A Windows job object: its processes, and all theirs, end when its owner does."""

import ctypes
import sys
import time
import weakref
from ctypes import wintypes

assert sys.platform == "win32"

_KILL_ON_JOB_CLOSE, _SET_QUOTA_AND_TERMINATE = 0x2000, 0x0101
_ACCOUNTING, _EXTENDED_LIMITS = 1, 9  # classes of information about a job
_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = wintypes.HANDLE


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are used."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("rest", ctypes.c_byte * (124 if sys.maxsize > 2**32 else 92)),
    )


class _Accounting(ctypes.Structure):
    _fields_ = (
        ("times", ctypes.c_int64 * 4),
        *((name, wintypes.DWORD) for name in ("faults", "ever", "active", "ended")),
    )


class JobObject:
    def __init__(self, pid: int) -> None:
        self._handle = job = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None))
        weakref.finalize(self, _kernel.CloseHandle, job)
        limits = _Limits(flags=_KILL_ON_JOB_CLOSE)
        size = ctypes.sizeof(limits)
        if not _kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), size):
            raise ctypes.WinError(ctypes.get_last_error())
        process = wintypes.HANDLE(_kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
        _kernel.AssignProcessToJobObject(job, process)  # it fails for one that has ended already
        _kernel.CloseHandle(process)

    def end(self) -> None:
        """Waits for them, since their files cannot be deleted until they are gone."""
        _kernel.TerminateJobObject(self._handle, 1)
        deadline = time.monotonic() + 5
        while self._active() and time.monotonic() < deadline:
            time.sleep(0.02)

    def _active(self) -> int:
        found = _Accounting()
        size = ctypes.sizeof(found)
        _kernel.QueryInformationJobObject(
            self._handle, _ACCOUNTING, ctypes.byref(found), size, None
        )
        return int(found.active)
