"""Each lock of each command has a row in `locks.txt` that fails without it, or is explained."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from railway import Railway

from protocol.line.load import load_line
from protocol.parsers import post_parser
from stations.handles import Side
from stations.rules import RULES, holding

ROWS = [
    [cell.strip() for cell in row.split("|")]
    for row in Path(__file__).with_name("locks.txt").read_text("utf-8").splitlines()
    if not row.startswith("#")
]
# Commands share their lists of locks, so a lock may be idle for one and needed by another.
NOT_NEEDED = {
    # The block's own lock on the winch, or its own want of a train, speaks first.
    ("Open", "crank-already-open"),
    ("Close", "crank-already-closed"),
    ("Bulletin", "no-train-there"),
    ("EntryBulletin", "no-train-there"),
    # Only hand points can move under a set route, and only the branch's routes lie over any.
    ("Open", "points-wrong"),
    ("Dispatch", "points-wrong"),
    ("Bulletin", "points-wrong"),
    ("EntryBulletin", "points-wrong"),
    # These hold an entry signal only, an exit signal only, and an exit with a window only.
    ("Bulletin", "not-inspected"),
    ("EntryBulletin", "empty-cycle-promised"),
    ("CloseCrank", "held-by-passing"),
    # Of its two halves, "both cranks are turned" implies "both routes are set" at Puidoux.
    ("OpenCrank", "not-through"),
}


def scene(steps, year):
    work = Railway(year)
    for step in filter(None, steps.split("; ")):
        if (post := step.removeprefix("lose ")) != step:
            disk = work(f"wait 5s; kill {post}").simulation.disks[post]
            disk.state, step = replace(disk.state, register="another"), f"start {post}"
        work(step)
    return work


def read(line, step):
    name, *words = step.split()
    return line.posts[name], post_parser(line, line.posts[name]).parse(tuple(words))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row[0]}: {row[2]}")
def test_the_lock_refuses_and_no_other_would_say_the_same(row, monkeypatch):
    code, article, step, before = row
    later = any(word in f"{step} {before}" for word in ("puidoux", "switch"))
    work = scene(before, "1938" if later else "1902").refuses(step, code, article)
    post, command = read(work.line, step)
    state, kind = work.simulation.stored(post.id), type(command)
    side = Side(post, state, command.instrument(post), work.simulation.now)
    held, _ = holding(side, command)
    if held in RULES[kind].locks:
        others = [lock for lock in RULES[kind].locks if lock is not held]
        monkeypatch.setitem(RULES, kind, replace(RULES[kind], locks=others))
        with suppress(KeyError):  # the next lock may rely on this one
            instead, _ = holding(side, command) or (None, None)
            assert not instead or (instead.code, instead.article) != (code, held.article)


def test_every_lock_has_a_row_or_is_explained():
    line = load_line("1938")
    locks = Counter((k.__name__, lock.code) for k, rule in RULES.items() for lock in rule.locks)
    rows = Counter((type(read(line, step)[1]).__name__, code) for code, _, step, _ in ROWS)
    assert locks - rows == Counter(NOT_NEEDED)
