"""Opens a post in this process, for a panel or to run headless."""

import io
import sys
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TextIO

from blockline.hardware.attach import attach
from blockline.i18n import say
from blockline.live.local_post import LocalPost
from blockline.live.outlet import Outlet
from blockline.live.site import Site
from blockline.views.entries import plain_row
from protocol.i18n import Phrase
from protocol.line.model import Post, plain_name
from protocol.messages import Entry
from stations.register_lock import claim


@contextmanager
def open_post(
    site: Site, post: Post, auto: bool | None = None, start_host: bool = True
) -> Iterator[LocalPost]:
    with claim(site.line, post.id, site.folder) as register:
        locate = partial(site.locate_or_start if start_host else site.locate, post.id)
        local = LocalPost(site, post, register, locate, auto)
        attach(local, partial(site.locate, post.id))
        yield local


def renamed(asked: str, post: Post, line: str) -> deque[Phrase]:
    """Word for whoever asks for Puidoux, and gets the Chexbres of 1902."""
    other_year = line == "1902" and plain_name(asked) == "puidoux"
    return deque([say("puidoux-is-chexbres", post.name)] if other_year else [])


async def run_headless(local: LocalPost, patience: float) -> None:
    def write(_: object, message: object) -> None:
        if isinstance(message, Entry):
            out.write(f"{plain_row(local.line, local.post.id, message)}\n")

    with ExitStack() as stack:
        out: TextIO | Outlet = sys.stdout or io.StringIO()
        with suppress(OSError):  # a program that calls `main` may have put anything there
            out = stack.enter_context(Outlet(sys.stdout)) if sys.stdout else out
        local.listeners.append(write)
        await local.run(patience)
