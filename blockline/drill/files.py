"""Finds and reads drill files: a user's own, and those that ship in the package."""

from functools import cache
from pathlib import Path

from blockline.drill.language import Drill, read_header, read_step
from blockline.i18n import say
from protocol.errors import BadInput
from protocol.grammar import fold, nearest
from protocol.line.load import built_in, load_line
from protocol.text_files import read_text

SHIPPED = Path(__file__).parent / "library"
MOST_STEPS = 100_000


@cache
def shipped() -> list[Drill]:
    """From easy to hard. Those in its folders are only watched, and no part of the course."""
    drills = [load_drill(path.stem) for path in sorted(SHIPPED.glob("*.drill"))]
    return sorted(drills, key=lambda drill: drill.level)


def load_drill(name: str, source: str = "1902") -> Drill:
    """`source` is the line for a user's drill that names none."""
    path, ours = Path(name), {path.stem: path for path in SHIPPED.rglob("*.drill")}
    if not path.is_file() and fold(name) in ours:
        return read_drill(read_text(ours[fold(name)]), Path(fold(name)), "1902")
    if not path.exists() and not path.suffix and path.name == name:
        raise BadInput(say("no-such-drill", name=name, guess=nearest(name, ours, cutoff=0)))
    return read_drill(read_text(path), path, source)


def read_drill(text: str, path: Path, source: str = "1902") -> Drill:
    lines = [(n, row) for n, row in enumerate(text.split("\n"), 1) if row.partition("#")[0].split()]
    if len(lines) > MOST_STEPS:
        raise BadInput(say("drill-too-long", file=path, most=MOST_STEPS))
    number = 0
    try:
        first = lines[0][1].partition("#")[0].split(None, 1) if lines else []
        if len(first) == 2 and fold(first[0]) == "line":
            number, name = lines.pop(0)[0], first[1].strip()
            beside = (path.parent / name).resolve()
            source = str(beside) if name not in built_in() and beside.suffix else name
        drill = Drill(path.stem, str(path), load_line(source), source)
        for number, written in lines:
            if not read_header(drill, written):
                drill.steps.append(read_step(drill.line, written.partition("#")[0].split(), number))
    except BadInput as error:
        raise BadInput(say("at-line", file=path, line=number, cause=error.phrase)) from None
    if not drill.steps:
        raise BadInput(say("empty-drill", file=path))
    return drill
