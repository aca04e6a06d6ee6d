"""A trainee's results: one line of JSON for each exercise, in a file that only grows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from protocol.messages import Junk, Message, decode, encode

FILE = "results.jsonl"


@dataclass(slots=True)
class Result(Message):
    drill: str
    post: str
    score: int
    passed: bool
    hints: bool = False


def keep(state: Path, result: Result) -> None:
    """Raises `OSError`."""
    state.mkdir(parents=True, exist_ok=True)
    with (state / FILE).open("a+b") as file:
        file.seek(max(0, file.tell() - 1))
        broken_off = file.read(1) not in (b"", b"\n")
        file.write(b"\n" * broken_off + encode(result) + b"\n")


def _read(state: Path) -> Iterator[Result]:
    with suppress(OSError):
        for row in (state / FILE).read_bytes().splitlines():
            with suppress(Junk):  # one damaged line costs no other
                yield decode(Result, row)


def best(state: Path) -> dict[str, Result]:
    """By drill. A pass without hints is better than any with them."""
    ranked = sorted(_read(state), key=lambda r: (r.passed, r.passed and not r.hints, r.score))
    return {result.drill: result for result in ranked}
