"""Waits with a limit, so that a tool fails with a reason and never hangs."""

import select
import subprocess
from collections.abc import Callable

from blockline.live.children import Children

LIMIT = 60.0  # seconds


async def must(
    children: Children, what: str, condition: Callable[[], object], limit: float = LIMIT
) -> None:
    if not await children.client.until(condition, limit):
        children.check()  # a process that has ended is the better explanation
        raise TimeoutError(f"waited {limit:g} s for {what}")


def first_line(child: subprocess.Popen[bytes], limit: float = LIMIT) -> bytes:
    assert child.stdout
    if not select.select([child.stdout], [], [], limit)[0] or not (line := child.stdout.readline()):
        raise TimeoutError(f"{child.args!r} has printed nothing")
    return line
