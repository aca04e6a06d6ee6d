"""What may stand in each place of a command, a fault or an entry."""

import re
from collections.abc import Callable

from protocol.grammar import OneOf, Value
from protocol.i18n import say
from protocol.line.frame import Frame
from protocol.line.model import DIRECTIONS, Line, Post

Finder = Callable[[Line, Post], OneOf]
_AT_A_FRAME = ("through", "branch", "goods")
KINDS = ("ordinary", "night", "banked-return", "banked-onward", "works", "wrong-line", *_AT_A_FRAME)
DIRECTION = OneOf(DIRECTIONS)
TRAIN = Value(say("a-train"), lambda w: w.lower() if re.fullmatch(r"\w[\w-]{0,23}", w) else None)
PERSON = Value(say("a-person"), lambda w: w if re.fullmatch(r"[^\W\d_][\w.'’-]{0,31}", w) else None)


def signals(post: Post, having: str = "name") -> OneOf:
    """The instruments of a post that have some part, such as a `treadle`."""
    return OneOf([n for n, i in post.instruments.items() if getattr(i, having)])


def having(part: str) -> Finder:
    return lambda _, post: signals(post, part)


def of_frame(find: Callable[[Frame], OneOf]) -> Finder:
    return lambda _, post: find(post.frame) if post.frame else OneOf(())


def here(line: Line, post: Post) -> OneOf:
    return line.names_of((post.id,))


def neighbours(line: Line, post: Post) -> OneOf:
    return line.names_of(post.neighbours)


def windows(_: Line, post: Post) -> OneOf:
    return OneOf(post.windows)


def contacts(_: Line, post: Post) -> OneOf:
    return OneOf(post.contacts)


def stopping_places(_: Line, post: Post) -> OneOf:
    """The signals at which a train can be made to stand."""
    return post.frame.names("entry", "exit") if post.frame else signals(post)


instruments, semaphores = having("name"), having("ahead")
levers = of_frame(lambda frame: OneOf(frame.levers))
entry_signals = of_frame(lambda frame: frame.names("entry"))
frame_treadles = of_frame(lambda f: OneOf(n for n, signal in f.signals.items() if signal.treadle))
