"""Opens a post in this process, for a panel or to run headless."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from blockline import hardware
from blockline.live.site import Site
from blockline.views.sentences import describe
from protocol.clock import show_time
from protocol.i18n import cited
from protocol.line.model import Post
from protocol.messages import Entry
from stations.inputs import Command
from stations.party import claim
from stations.process import PostProcess


@contextmanager
def open_post(
    site: Site, post: Post, auto: bool | None = None, start_host: bool = True
) -> Iterator[PostProcess]:
    """With `auto` left at None, whoever was on duty stays on."""
    with claim(site.line, post.id, site.folder) as register:
        locate = partial(site.locate_or_start if start_host else site.locate, post.id)
        process = PostProcess(site.line, post, register, locate)
        if auto not in (None, process.box.state.auto):
            process.box.apply(Command(("auto" if auto else "manual",)))
        hardware.attach(process, partial(site.locate, post.id))
        yield process


async def run_headless(process: PostProcess, patience: float) -> None:
    def write(message: object) -> None:
        if isinstance(message, Entry):
            article = cited(message.article, gap="  ")
            with suppress(OSError):  # a closed pipe is no reason to leave the post
                print(
                    f"{show_time(message.time)}  {describe(process.line, message.words)}{article}"
                )

    process.listeners.append(write)
    await process.run(patience)
