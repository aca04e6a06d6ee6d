"""A brisk clock: it hurries only while no person has anything to do or to watch."""

from collections.abc import Iterable

from protocol.readings import Readings

IN_SIGHT, OUT_OF_SIGHT = 6.0, 40.0


def brisk_speed(posts: Iterable[Readings], now: float, trains_running: bool) -> float:
    people = [post for post in posts if post.keeper == "manual"]
    duties = [duty.at - now for post in people for duty in post.duties]
    if any(wait <= 0 for wait in duties) or not (trains_running or duties):
        return 1.0
    soon = any(wait < 2 * OUT_OF_SIGHT for wait in duties)
    return IN_SIGHT if soon or any(post.trains for post in people) else OUT_OF_SIGHT
