"""The checker finds the real core safe, and finds it unsafe without each lock that matters."""

import asyncio

import pytest

from blockline.check import block, report
from blockline.check.search import search
from blockline.drill.bench import Simulated
from blockline.drill.files import load_drill
from blockline.drill.runner import Runner
from protocol.errors import Refused
from protocol.line.load import load_line
from stations import step
from stations.block import apparatus, locks
from stations.frame import faults
from stations.frame import locks as frame_locks


def test_the_1902_line_is_safe_and_its_trains_can_arrive(sandbox):
    done = sandbox.run("check")
    assert done.returncode == 0
    assert "Bounds: 3 trains" in done.stdout and done.stdout.count("every train can arrive") == 2


@pytest.mark.parametrize("year", ["1917", "1938"])
def test_the_later_lines_are_safe_with_two_trains(monkeypatch, year):
    monkeypatch.setattr(block, "TRAINS", 2)  # the three of `blockline check` take too long here
    found = [finding for _, finding in report.findings(load_line(year))]
    assert [(finding.drill, finding.reached) for finding in found] == [([], True)] * 5


def counterexample(tmp_path, year):
    """The checker's drill, which must fail at its last step and no sooner."""
    with pytest.raises(Refused, match="NOT SAFE"):
        report.check(load_line(year), year, file := tmp_path / "violation.drill", lambda _: None)
    drill = load_drill(str(file))
    with pytest.raises(Refused, match=f":{drill.steps[-1].number}: expect "):
        asyncio.run(Runner(Simulated(drill.line)).run(drill))
    return [" ".join(step.words) for step in drill.steps]


def without(monkeypatch, table, row, code):
    kept = tuple(lock for lock in table[row] if lock.code != code)
    assert kept != table[row]
    monkeypatch.setitem(table, row, kept)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("open", "already-open"),
        ("open", "section-blocked"),
        ("open", "winch-latched"),
        ("block", "winch-clear"),
        ("block", "no-contact"),
    ],
)
def test_without_this_lock_a_section_holds_two_trains(monkeypatch, tmp_path, row, code):
    monkeypatch.setattr(block, "TRAINS", 2)
    monkeypatch.setattr(block, "MOST_TURNS", 16)
    without(monkeypatch, locks.LOCKS, row, code)
    assert counterexample(tmp_path, "1902")[-1].startswith("expect section")


def test_the_counterexample_is_the_shortest(monkeypatch, tmp_path):
    without(monkeypatch, locks.LOCKS, "open", "winch-latched")
    assert counterexample(tmp_path, "1902")[-6:] == [
        "palezieux open even",
        "advance train 1",
        "palezieux close even",
        "palezieux open even",
        "advance train 2",
        "expect section palezieux corberon even 1",
    ]


def test_without_the_treadle_a_second_train_follows(monkeypatch, tmp_path):
    work = apparatus.work
    monkeypatch.setattr(apparatus, "work", lambda step, s, w: w[0] == "treadle" or work(step, s, w))
    assert "palezieux close even" not in counterexample(tmp_path, "1902")


def test_a_post_that_forgets_its_latch_in_a_crash_is_found(monkeypatch, tmp_path):
    start = step._start

    def forgetful(step):
        start(step)
        for side in step.sides():
            side.gear.latched = False

    monkeypatch.setattr(step, "_start", forgetful)
    assert "kill palezieux" in counterexample(tmp_path, "1902")


def test_switching_in_over_a_red_window_is_found(monkeypatch, tmp_path):
    monkeypatch.setattr(block, "TRAINS", 2)
    without(monkeypatch, locks.LOCKS, "switch out", "not-all-white")
    without(monkeypatch, locks.LOCKS, "switch out", "not-at-rest")
    with pytest.raises(Refused, match="NOT SAFE"):
        report.check(load_line("1938"), "1938", tmp_path / "violation.drill", lambda _: None)
    assert "corberon switch out" in (tmp_path / "violation.drill").read_text()


@pytest.fixture
def frame_only(monkeypatch):
    monkeypatch.setattr(report, "stretches", lambda line: ())


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("points reverse", "points-locked"),
        ("route set", "route-conflict"),
        ("route set", "points-unwedged"),
        ("route set", "one-movement"),
        ("route restore", "crank-open"),
        ("open", "no-route"),
        ("open", "points-wrong"),
        ("open", "points-trailed"),
        ("open passing", "not-through"),
        ("uncouple", "points-locked"),
        ("works declare", "points-locked"),
    ],
)
def test_without_this_lock_a_frames_signal_clears_unsafely(
    monkeypatch, tmp_path, frame_only, row, code
):
    without(monkeypatch, frame_locks.LOCKS, row, code)
    assert counterexample(tmp_path, "1938")[-1].startswith("expect puidoux arm")


def test_an_arm_left_clear_over_trailed_points_is_found(monkeypatch, tmp_path, frame_only):
    monkeypatch.setattr(faults, "drop", lambda *_: None)
    assert "trailed" in counterexample(tmp_path, "1917")[-2]


def test_a_railway_where_nothing_moves_does_not_pass_as_safe(monkeypatch, tmp_path, line):
    monkeypatch.setitem(locks.LOCKS, "open", (locks.Lock("dislocated", "25", lambda s: True),))
    with pytest.raises(Refused, match="nothing gets through"):
        report.check(line, "1902", tmp_path / "unused", lambda _: None)
    assert not search(0, lambda n: [], lambda n: None, lambda n: n == 1).reached
