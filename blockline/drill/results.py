"""A trainee's results: one line of JSON for each exercise, in a file that only grows."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from protocol.messages import Junk, Message, decode, encode

OWN, OF_A_CLASS = "results.jsonl", "class.jsonl"  # in the state folder


@dataclass(slots=True)
class Result(Message):
    drill: str
    post: str
    score: int
    passed: bool
    hints: bool = False
    name: str = ""  # of a pupil in a class
    seed: int | None = None  # of an exam
    finished: bool = True
    ended: str = ""  # in ISO 8601


def keep(path: Path, result: Result) -> None:
    """Raises `OSError`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        file.seek(max(0, file.tell() - 1))
        broken_off = file.read(1) not in (b"", b"\n")
        file.write(b"\n" * broken_off + encode(result) + b"\n")


def read(path: Path) -> Iterator[Result]:
    with suppress(OSError):
        for row in path.read_bytes().splitlines():
            with suppress(Junk):  # one damaged line costs no other
                yield decode(Result, row)


def best(found: Iterable[Result]) -> dict[str, Result]:
    """By drill. A pass without hints is better than any with them."""
    ranked = sorted(found, key=lambda r: (r.passed, r.passed and not r.hints, r.score))
    return {result.drill: result for result in ranked}
