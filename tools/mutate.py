"""Spoils the rules in a seeded sample of small ways, and lists those that no test notices.

`python -m tools.mutate --help`; it needs `pip install -c constraints.txt -e ".[dev,mutate]"`.
The changes are Cosmic Ray's. Each is tried on a copy of the source, against the tests that run its
line, quickest first. Verdicts are kept, so a second run tries only the survivors.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import accumulate
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import coverage
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator, operator_names

from blockline.cores import usable_cores

RULES = ["stations/**/*.py", "blockline/host/traffic/*.py"]
RULES += [f"blockline/host/{name}.py" for name in ("node", "bookings", "faults", "pace")]
KEPT = Path(".mutate")
COVERAGE, TIMES = KEPT / "coverage", KEPT / "times.json"
OF_PROCESSES = "tests/live"  # coverage does not follow these into their children
OF_PANELS = ("tests/terminal", "tests/web", "tests/hardware")
# `is` for `==` changes nothing on small numbers and literals, and ruff refuses it there.
_LEFT_OUT = re.compile(r"Variable|NoOp|(?<!Is)(?<!IsNot)_Is(Not)?$")


class Mutant(NamedTuple):
    file: str
    line: int
    operator: str
    occurrence: int

    @property
    def source(self) -> str:
        text = Path(self.file).read_text("utf-8")
        return str(mutate_code(text, get_operator(self.operator)(), self.occurrence))

    def __str__(self) -> str:
        before = Path(self.file).read_text("utf-8").splitlines()[self.line - 1].strip()
        after = self.source.splitlines()[self.line - 1].strip()
        return f"{self.file}:{self.line}\n  - {before}\n  + {after}"


def _in_a_type(node: Any) -> bool:
    """Annotations are mypy's to check."""
    while parent := node.parent:
        before = node.get_previous_sibling()
        if before == "->" or (before == ":" and parent.type in ("annassign", "tfpdef")):
            return True
        node = parent
    return False


def _sites(file: Path) -> Iterator[list[Mutant]]:
    """By place, so that one `+` with eleven replacements counts no more than one `and`."""
    nodes = list(ast_nodes(get_ast(file.read_text("utf-8"))))
    sites: dict[object, list[Mutant]] = {}
    for name in sorted(name for name in operator_names() if not _LEFT_OUT.search(name)):
        operator = get_operator(name)()
        found = ((node, at) for node in nodes for at in operator.mutation_positions(node))
        for occurrence, (node, (start, _)) in enumerate(found):
            if not _in_a_type(node):
                sites.setdefault(start, []).append(Mutant(str(file), start[0], name, occurrence))
    yield from sites.values()


def sample(count: int, seed: int) -> list[Mutant]:
    files = sorted(file for pattern in RULES for file in Path().glob(pattern))
    sites, random = [site for file in files for site in _sites(file)], Random(seed)
    return sorted(random.choice(site) for site in random.sample(sites, count))


@contextmanager
def _copy() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        tracked = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
        for file in subprocess.check_output(tracked, text=True).splitlines():
            Path(folder, file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, Path(folder, file))
        yield Path(folder)


def _pytest(folder: Path, *options: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "pytest", "-q", "-m", "not slow", *options]
    env = os.environ | {"PYTHONPATH": str(folder), "COVERAGE_FILE": str(COVERAGE.resolve())}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


def survey() -> None:
    """Which tests run each line, and how long each takes. An unspoilt copy must pass them."""
    options = ["--cov=stations", "--cov=blockline/host", "--cov-context=test", "--cov-report="]
    options += [f"--ignore={folder}" for folder in (OF_PROCESSES, *OF_PANELS)]
    options += ["-n", str(usable_cores()), "--durations=0", "--durations-min=0"]
    with _copy() as folder:
        said = _pytest(folder, *options)
    if said.returncode:
        sys.exit(f"The tests fail as they are:\n{said.stdout[-3000:]}")
    timed = re.findall(r"(?m)^(\S+)s call +(.+)$", said.stdout)
    TIMES.write_text(json.dumps({test: float(took) for took, test in timed}))


def _tests_of(mutant: Mutant, seconds: float) -> list[str]:
    data, times = coverage.CoverageData(COVERAGE), json.loads(TIMES.read_text())
    data.read()
    copied = next(name for name in data.measured_files() if name.endswith(f"/{mutant.file}"))
    by_line = data.contexts_by_lineno(copied)
    # A table or a constant is run once, on import, and read by any test of its file.
    near = {*by_line.get(mutant.line, ())} - {""} or {c for cs in by_line.values() for c in cs}
    names = {context.rpartition("|")[0] for context in near} & times.keys()
    tests = sorted(names, key=lambda test: (times[test], test))
    spent = accumulate(times[test] for test in tests)
    return [test for test, total in zip(tests, spent, strict=True) if total <= seconds]


def caught(seconds: float, first: list[str], mutant: Mutant) -> bool:
    tests = [*first, *_tests_of(mutant, seconds)]
    tests += [OF_PROCESSES] if mutant.file.endswith(("runtime.py", "register_lock.py")) else []
    with _copy() as folder:
        (folder / mutant.file).write_text(mutant.source, "utf-8")
        hang = ("-o", "faulthandler_timeout=90", "-o", "faulthandler_exit_on_timeout=true")
        said = _pytest(folder, "-x", "--tb=no", *hang, *tests)
    if "ERROR: not found" in said.stderr and "errors" not in said.stdout:
        sys.exit(f"A test has been renamed: delete {KEPT}.\n{said.stderr[:500]}")
    return said.returncode != 0


def main(count: int, seed: int, seconds: float, first: list[str]) -> bool:
    KEPT.mkdir(exist_ok=True)
    if not TIMES.exists():
        survey()
    if first and (said := _pytest(Path.cwd(), *first)).returncode:  # or they would catch all
        sys.exit(f"The new tests fail as they are:\n{said.stdout[-3000:]}")
    verdicts = KEPT / f"caught-{seed}.txt"
    verdicts.touch()
    left = [m for m in sample(count, seed) if repr(m) not in verdicts.read_text().splitlines()]
    survivors = 0
    with ThreadPoolExecutor(usable_cores()) as pool, verdicts.open("a", buffering=1) as log:
        for mutant, dead in zip(left, pool.map(partial(caught, seconds, first), left), strict=True):
            print(repr(mutant) if dead else mutant, file=log if dead else None, flush=True)
            survivors += not dead
    print(f"{count - survivors} of {count} caught")
    return not survivors


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=f"{__doc__} Delete {KEPT} after any change to the rules."
    )
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=600, help="of tests, for each change")
    parser.add_argument("first", nargs="*", help="new tests, which are tried first")
    sys.exit(not main(**vars(parser.parse_args())))
