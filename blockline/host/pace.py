"""A brisk clock: it hurries only while no person has anything to do or to watch."""

from collections.abc import Sequence

from protocol.readings import Readings

IN_SIGHT, OUT_OF_SIGHT = 6.0, 40.0


def brisk_speed(posts: Sequence[Readings], now: float, trains_out: bool) -> float:
    people = [post for post in posts if post.keeper == "manual"]
    waits = [duty.at - now for post in people for duty in post.duties]
    at_work = any(wait <= 0 for wait in waits) or any(post.cranking for post in posts)
    if at_work or not (trains_out or any(post.duties for post in posts)):
        return 1.0
    moving = any(train.phase != "standing" for post in people for train in post.trains)
    return IN_SIGHT if moving or any(wait < OUT_OF_SIGHT for wait in waits) else OUT_OF_SIGHT
