"""Runs a post together with its panel."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable

from blockline.live.local_post import LocalPost
from protocol.i18n import Phrase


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
    from blockline.terminal.tty import closable_terminal, restorer
    from broker.link import race

    panel, loop = (
        Panel(Controller(local, hints, exercise, inbox), briefing, briefed),
        asyncio.get_running_loop(),
    )
    local.before_a_kill(restorer())
    with closable_terminal(lambda: loop.call_soon_threadsafe(panel.exit)):
        shown = asyncio.create_task(panel.run_async())
        try:
            await race(local.run(patience), asyncio.shield(shown), *([until] if until else []))
        finally:
            panel.exit(return_code=panel.return_code or 0)
            await shown
    if panel.return_code:  # Textual has already said why
        raise SystemExit(panel.return_code)
