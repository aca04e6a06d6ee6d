"""Runs a post together with its panel."""

import asyncio
import sys
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

from blockline.i18n import say
from blockline.live.local_post import LocalPost
from protocol.errors import Refused
from protocol.i18n import Phrase

MOST_CRASHES = 3


async def run_panel(
    local: LocalPost,
    patience: float,
    *,
    briefing: str = "",
    briefed: Callable[[], object] = lambda: None,
    hints: bool = True,
    exercise: bool = False,
    inbox: deque[Phrase] | None = None,
    until: Awaitable[object] | None = None,
) -> None:
    """Run a post with its panel, until the keeper leaves or `until` ends.

    A `briefing` is shown first, and `briefed` is called once it is read, or at once without one.
    An `exercise` leaves the keeper no hand-over, no hint key, no speed and no trains to call.
    What is put in the `inbox` is shown as a notice.
    A failure of the post or of `until` is raised once the terminal is restored.
    """
    from blockline.terminal.app import Panel
    from blockline.terminal.controller import Controller
    from blockline.terminal.tty import guarded_terminal, restorer
    from broker.link import race

    desk, loop = Controller(local, hints, exercise, inbox), asyncio.get_running_loop()
    panel, crashes, ending = Panel(desk, briefing, briefed), 0, asyncio.Event()

    async def show() -> None:
        """A panel that crashes is opened again, and after that the post goes on without one."""
        nonlocal panel, crashes
        while True:
            await panel.run_async()
            crashes += panel.crashed
            if ending.is_set() or not panel.crashed:
                return
            if crashes == MOST_CRASHES:
                break
            desk.inbox.append(say("panel-reopened"))
            panel = Panel(desk) if panel.begun else Panel(desk, briefing, briefed)
        print(say("panel-failed", post=local.post.name), file=sys.stderr)
        await ending.wait()

    def leave() -> None:
        ending.set()
        panel.exit(return_code=panel.return_code or 0)

    def redraw() -> None:
        if panel.is_running:
            panel.refresh(layout=True)

    def soon(act: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # the loop has ended
            loop.call_soon_threadsafe(act)

    local.before_a_kill(restorer())
    with guarded_terminal(partial(soon, leave), partial(soon, redraw)):
        shown = asyncio.create_task(show())
        try:
            await race(local.run(patience), asyncio.shield(shown), *([until] if until else []))
        except asyncio.CancelledError:
            if not crashes:
                raise
        finally:
            leave()
            await shown
    if crashes:
        raise Refused(say("panel-had-failed"))
