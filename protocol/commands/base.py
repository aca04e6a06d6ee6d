"""The families of commands."""

from protocol.line.model import Post
from protocol.spelling import Spelt


class Command(Spelt):
    pass


class PostCommand(Command):
    """Each has a row in `stations/rules.py`."""

    def instrument(self, post: Post) -> str:
        """The instrument that it lays hands on; any will do for one that concerns none."""
        return next(iter(post.instruments))

    @property
    def part(self) -> str:
        """The signal, points or route on which a frame's locks are tried."""
        return ""


class KeeperCommand(PostCommand):
    """A keeper gives it."""


class TrainEvent(PostCommand):
    """A train gives it, and it is never refused."""


class OnSignal(PostCommand):
    signal: str

    def instrument(self, post: Post) -> str:
        return self.signal if self.signal in post.instruments else super().instrument(post)

    @property
    def part(self) -> str:
        return self.signal


class Cranked(PostCommand):
    """It takes the crank, and so takes time."""


class Paper(PostCommand):
    """A report, an inspection or a change of service: it moves nothing, and is never wrong."""


class HostCommand(Command):
    pass


class OpenToPosts(HostCommand):
    """A keeper may give it too. The rest are an instructor's."""
