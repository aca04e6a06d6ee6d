"""The steps of a drill, and its conditions, as types."""

from dataclasses import dataclass
from typing import Literal

from protocol.clock import DURATION
from protocol.commands.base import PostCommand
from protocol.grammar import OneOf, Words, number
from protocol.line.model import Line, Post
from protocol.parsers import Addressed
from protocol.slots import DIRECTION, TRAIN, here, neighbours
from protocol.spelling import Spelt

ALL = "all"


class Expectation(Spelt): ...


class TrainIs(Expectation, form="train {train} {status}", train=TRAIN):
    train: str
    status: Literal["waiting", "running", "standing", "arrived"]


class AtRest(Expectation, form="rest"): ...


class Safe(Expectation, form="safe"): ...


class SectionHolds(
    Expectation,
    form="section {post} {far} {track} {count}",
    post=here,
    far=neighbours,
    track=DIRECTION,
    count=number(0, 9),
):
    post: str
    far: str
    track: str
    count: int


@dataclass(frozen=True)
class Reads:
    """An item of a post's readings has a value."""

    post: str
    item: str
    name: str | None
    value: str


@dataclass(frozen=True)
class Expect:
    condition: Expectation | Reads


@dataclass(frozen=True)
class Until:
    condition: Expectation | Reads


@dataclass(frozen=True)
class MustRefuse:
    post: str
    command: PostCommand


def _posts(line: Line, _: Post) -> OneOf:
    return line.post_names


class HandOver(Spelt, form="{keeper} {post}", post=_posts):
    keeper: Literal["auto", "manual"]
    post: str


class HandOverAll(HandOver, form="{keeper} {post}", post=OneOf([ALL])): ...


class Wait(Spelt, form="wait {duration}", duration=DURATION):
    duration: str


class Reset(Spelt, form="reset"): ...


class Search(Spelt, form="{how} {post}", post=_posts):
    """`saw` or `never`. The rest of the step is read by that post's own grammar."""

    how: Literal["saw", "never"]
    post: str
    begins: Words = ()  # how the entry begins
    after: int = 0  # the bounds of `saw`, in seconds since the entry seen before
    within: int | None = None


Action = Addressed | MustRefuse | Expect | Until | HandOver | Wait | Reset | Search
CHECKS = (Expect, Search, MustRefuse)
