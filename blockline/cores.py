"""Long jobs, on every core."""

import os
import signal
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import active_children, parent_process
from threading import Thread
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_every_core(
    work: Callable[[T], R], items: Sequence[T], worth_a_process: int = 4
) -> Generator[R, None, None]:
    """Like `map`. `work` goes to other processes, so it must be a module's function."""
    cores = min(usable_cores(), len(items) // worth_a_process, 61)  # Windows allows no more
    if cores < 2:
        yield from map(work, items)
        return
    pool = ProcessPoolExecutor(cores, initializer=_serve_parent)
    others, size = set(active_children()), min(32, 1 + len(items) // 250)
    try:
        # Not `pool.map`: it cancels what is left, which Python 3.11 trips over once workers die.
        chunks = [pool.submit(_each, work, items[n : n + size]) for n in range(0, len(items), size)]
        for chunk in chunks:
            yield from chunk.result()
    except BaseException:
        for worker in set(active_children()) - others:  # what one is working on may take hours
            worker.kill()
        raise
    finally:
        pool.shutdown()


def _serve_parent() -> None:
    """A worker ends with its parent, however that ends. Ctrl-C is for the parent to answer."""

    def follow() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=follow, daemon=True).start()


def _each(work: Callable[[T], R], items: Sequence[T]) -> list[R]:
    return [work(item) for item in items]
