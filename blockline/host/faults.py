"""The list of faults that lie on the line, as commands add to it and cure it."""

from protocol.grammar import Words
from protocol.line.model import DIRECTIONS


def lay(faults: tuple[Words, ...], command: Words, rev: int) -> tuple[Words, ...]:
    named, on = _named(command, rev), command[0] not in ("mend", "cure", "pass")
    # A seed is no part of a fault's name, and `drop` and `deliver` act only once.
    names = [fault[:4] for fault in named]
    kept = [f for f in faults if f[:4] not in names and f[0] not in ("drop", "deliver")]
    return (*kept, *named) if on else tuple(kept)


def _named(command: Words, rev: int) -> list[Words]:
    match command:
        case ("cut" | "mend", a, b, *direction):
            return [("cut", *sorted((a, b)), d) for d in direction or DIRECTIONS]
        case ("hold" | "pass", *wire):
            return [("hold", *wire)]
        case ("drop" | "deliver", *_):
            return [(*command, str(rev))]
        case (_, "train", train, fault):
            return [(fault, train)]
        case (_, post, "contact" | "treadle" | "bell" as part, name):
            return [(part, post, name)]
        case (_, a, b, *rest):
            seed = rest[-1] if rest[-1].isdigit() else "1"
            directions = [d for d in DIRECTIONS if d in rest] or DIRECTIONS
            return [("noisy", *sorted((a, b)), d, seed) for d in directions]
    raise ValueError(command)
