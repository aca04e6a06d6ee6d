"""`blockline reset`: through the running host, or else in the registers of a stopped line."""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic

from blockline.host.node import HostNode
from blockline.host.state import HostState
from blockline.i18n import say
from blockline.live.client import Client
from blockline.live.site import Site
from protocol.errors import BadInput, Refused
from protocol.i18n import Phrase
from protocol.line.model import Post
from protocol.node import turn
from protocol.topics import HOST, Topic
from stations.post import PostNode
from stations.register_lock import claim, register_path, running
from stations.runtime import new_name
from stations.state import State


def check_rights(site: Site) -> None:
    """The broker enforces this too, but it drops a forbidden message without a word."""
    user = site.broker and site.broker.user
    if user in (*site.line.posts, "layout"):
        raise Refused(say("reset-rights", user=user), "instructor-only")
    names = (HOST, *site.line.posts)
    if not (site.broker or any(register_path(site.folder, name).exists() for name in names)):
        raise BadInput(say("reset-nothing", line=site.line.name, folder=site.state))


async def reset_line(site: Site, tell: Callable[[Phrase], None]) -> None:
    if site.broker or running(site.folder, HOST):
        absent = await _reset_running(site)
    else:
        absent = _reset_stopped(site)
    for post in absent:
        tell(say("reset-later", post=post.name))
    tell(say("reset-done", line=site.line.name))


async def _reset_running(site: Site) -> list[Post]:
    """Returns the posts that have yet to hear of it."""
    site.broker_down.unlink(missing_ok=True)  # a killed broker is a fault like any other
    async with Client.open(site.line, site.locate, 10) as client:
        return [site.line.posts[post] for post in await client.reset()]


def _reset_stopped(site: Site) -> list[Post]:
    """The host's register first: if this is cut short, the posts fall in when they start."""
    line = site.line
    with claim(line, HOST, site.folder) as register:
        state = register.state(HostState) or HostState(new_name())
        host = HostNode(line, state, new_name(), register, monotonic)
        host.reset([_epoch(site, post) for post in line.posts.values()])
        turn(host, register, _Nowhere(), 0.0)
        return [post for post in line.posts.values() if not _reset_post(site, post, host)]


def _epoch(site: Site, post: Post) -> int:
    if register_path(site.folder, post.id).exists():
        with suppress(Refused), claim(site.line, post.id, site.folder) as register:
            return state.epoch if (state := register.state(State)) else 0
    return 0


class _Nowhere:
    def publish(self, topic: Topic, message: object) -> None:
        """A stopped line has no broker."""


def _reset_post(site: Site, post: Post, host: HostNode) -> bool:
    if not register_path(site.folder, post.id).exists():
        return False
    with suppress(Refused), claim(site.line, post.id, site.folder) as register:
        if state := register.state(State):
            node = PostNode(site.line, post, state, new_name(), register, monotonic)
            node.receive(Topic(HOST, "clock"), host.clock_message(), 0.0)
            node.receive(Topic(HOST, "track"), host.track(post.id, node.life), 0.0)
            turn(node, register, _Nowhere(), 0.0)
        return True
    return False  # it is running, and waits for a host
