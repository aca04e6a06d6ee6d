"""Opens a post in this process, for a panel or to run headless."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

from blockline import hardware
from blockline.place import Place
from protocol.clock import show_time
from protocol.line import Post
from protocol.messages import Entry
from protocol.words import cited
from stations.core.inputs import Command
from stations.party import claim
from stations.process import PostProcess
from stations.wording import describe


@contextmanager
def open_post(
    place: Place, post: Post, auto: bool | None = None, start_host: bool = True
) -> Iterator[PostProcess]:
    """With `auto` left at None, whoever was on duty stays on."""
    with claim(place.line, post.id, place.folder) as register:
        locate = partial(place.locate_or_start if start_host else place.locate, post.id)
        process = PostProcess(place.line, post, register, locate)
        if auto not in (None, process.box.state.auto):
            process.box.apply(Command(("auto" if auto else "manual",)))
        hardware.attach(process, partial(place.locate, post.id))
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
