"""`blockline reset`: through the running host, or else in the registers of a stopped line."""

from collections.abc import Callable
from contextlib import suppress

from blockline.client import PATIENCE, Client
from blockline.host.core import Host
from blockline.host.core.state import Yard
from blockline.place import Place
from blockline.words import say
from protocol.clock import Clock
from protocol.errors import BadInput, Refused
from protocol.line import Post
from protocol.topics import HOST
from protocol.words import Phrase
from stations.box import Box
from stations.core.state import State
from stations.party import claim, register_path, running


def check_rights(place: Place) -> None:
    """The broker enforces this too, but it drops a forbidden message without a word."""
    user = place.broker and place.broker.user
    if user in (*place.line.posts, "layout"):
        raise Refused(say("reset-rights", user=user), "instructor-only")
    names = (HOST, *place.line.posts)
    if not (place.broker or any(register_path(place.folder, name).exists() for name in names)):
        raise BadInput(say("reset-nothing", line=place.line.name, folder=place.state))


async def reset(place: Place, tell: Callable[[Phrase], None]) -> None:
    if place.broker or running(place.folder, HOST):
        absent = await _reset_running(place)
    else:
        absent = _reset_stopped(place)
    for post in absent:
        tell(say("reset-later", post=post.name))
    tell(say("reset-done", line=place.line.name))


async def _reset_running(place: Place) -> list[Post]:
    """Returns the posts that have yet to hear of it."""
    place.broker_down.unlink(missing_ok=True)  # a killed broker is a fault like any other
    async with Client.open(place.line, place.locate, 10) as client:
        await client.reset()

        def absent() -> list[Post]:
            found = ((post, client.roster.live(name)) for name, post in place.line.posts.items())
            return [post for post, readings in found if not (readings and readings.at_rest)]

        await client.until(lambda: not absent(), PATIENCE)
        return absent()


def _reset_stopped(place: Place) -> list[Post]:
    """The host's register first: if this is cut short, the posts fall in when they start."""
    line = place.line
    with claim(line, HOST, place.folder) as register:
        yard = register.state(Yard) or Yard.new()
        host = Host(line, yard, register.count, HOST, 0.0, lambda post: None)
        host.reset()
        register.commit(yard, host.now, host.ready.entries, {})
        return [post for post in line.posts.values() if not _reset_post(place, post, host)]


def _reset_post(place: Place, post: Post, host: Host) -> bool:
    if not register_path(place.folder, post.id).exists():
        return False
    with suppress(Refused), claim(place.line, post.id, place.folder) as register:
        if state := register.state(State):
            clock = Clock(max(register.time, host.now), rate=0)
            box = Box(place.line, post, state, register.count, post.id, clock)
            box.track(host.track(post.id, box.life))
            register.commit(box.state, box.now, box.ready.entries, {})
        return True
    return False  # it is running, and waits for a host
