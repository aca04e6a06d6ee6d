"""The checker finds the real core safe, and finds it unsafe without each lock that matters."""

import asyncio
from dataclasses import replace

import pytest

import blockline
from blockline.check import block, report
from blockline.check.frame import Piece
from blockline.check.machine import Machine
from blockline.check.search import Finding, search
from blockline.drill.files import load_drill
from blockline.drill.runner import Runner
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from blockline.host.traffic import driving
from blockline.host.traffic.trackside import Trackside
from protocol.commands import block as commands
from protocol.commands import frame
from protocol.errors import Refused
from protocol.line.load import load_line
from stations import step
from stations.block import locks, wire
from stations.frame import faults
from stations.rules import RULES

pytestmark = pytest.mark.slow
OPENING = (commands.Open, frame.OpenCrank)


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    """Another process might not inherit the spoilt code."""
    monkeypatch.setattr("blockline.cores.usable_cores", lambda: 1)


@pytest.fixture
def calm(monkeypatch):
    """No wire dies and no post restarts, which is quicker. `.ci/run` explores 1902 in full."""
    monkeypatch.setattr(Machine, "upsets", lambda self, number, windows: {number: ()})


def test_the_1902_line_is_safe_and_the_locks_that_never_held_are_named(calm, monkeypatch, capsys):
    monkeypatch.setattr(block, "TRAINS", 2)
    assert blockline.main(["check"]) == 0
    said = capsys.readouterr().out
    assert said.count("every train can arrive") == 2
    assert "lever-held" in said and "section-blocked" not in said and "points-locked" not in said


@pytest.mark.parametrize("year", ["1917", "1938"])
def test_the_later_lines_are_safe_with_two_trains(calm, monkeypatch, year):
    monkeypatch.setattr(block, "TRAINS", 2)
    found = [finding for _, finding in report.findings(load_line(year))]
    assert [(finding.drill, finding.reached) for finding in found] == [([], True)] * 5


def counterexample(tmp_path, year):
    """The checker's drill, which must fail at its last step and no sooner."""
    with pytest.raises(Refused, match="NOT SAFE"):
        report.check(load_line(year), year, file := tmp_path / "violation.drill", lambda _: None)
    drill = load_drill(str(file))
    with pytest.raises(Refused, match=f":{drill.steps[-1].number}: expect "):
        asyncio.run(Runner(Target(Simulated(drill.line))).run(drill))
    return [" ".join(step.words) for step in drill.steps]


def change_rule(monkeypatch, kind, **changes):
    monkeypatch.setitem(RULES, kind, replace(RULES[kind], **changes))


def without(monkeypatch, kinds, code):
    for kind in kinds if isinstance(kinds, tuple) else [kinds]:
        kept = tuple(lock for lock in RULES[kind].locks if lock.code != code)
        assert len(kept) < len(RULES[kind].locks)
        change_rule(monkeypatch, kind, locks=kept)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (commands.Open, "already-open"),
        (commands.Open, "section-blocked"),
        (commands.Open, "winch-latched"),
        (commands.Block, "winch-clear"),
        (commands.Block, "no-contact"),
    ],
)
def test_without_this_lock_a_section_holds_two_trains(calm, monkeypatch, tmp_path, row, code):
    monkeypatch.setattr(block, "TRAINS", 2)
    monkeypatch.setattr(block, "MOST_TURNS", 16)
    without(monkeypatch, row, code)
    assert counterexample(tmp_path, "1902")[-1].startswith("expect section")


def test_the_counterexample_is_the_shortest(calm, monkeypatch, tmp_path):
    without(monkeypatch, commands.Open, "winch-latched")
    assert counterexample(tmp_path, "1902")[-6:] == [
        "palezieux open even",
        "advance train 1",
        "palezieux close even",
        "palezieux open even",
        "advance train 2",
        "expect section palezieux corberon even 1",
    ]


def test_without_the_treadle_a_second_train_follows(calm, monkeypatch, tmp_path):
    change_rule(monkeypatch, commands.Treadle, effects=())
    assert "palezieux close even" not in counterexample(tmp_path, "1902")


def test_a_host_whose_treadle_does_nothing_is_found(calm, monkeypatch, tmp_path):
    strike = Trackside.strike

    def deaf(trackside, post, event):
        return isinstance(event, commands.Treadle) or strike(trackside, post, event)

    monkeypatch.setattr(Trackside, "strike", deaf)
    assert "palezieux close even" not in counterexample(tmp_path, "1902")


def test_a_driver_who_passes_an_arm_at_stop_is_found(calm, monkeypatch, tmp_path):
    monkeypatch.setattr(driving, "authority", lambda *_: "clear")
    assert counterexample(tmp_path, "1902")[-3:-1] == ["advance train 1", "advance train 2"]


def test_an_exit_that_reports_what_it_heard_as_its_own_turns_is_found(calm, monkeypatch, tmp_path):
    counters = wire.counters

    def boastful(post, state, window):
        news, end = counters(post, state, window), state.ends[window]
        return news if end.entry else replace(news, turns=end.heard)

    monkeypatch.setattr(wire, "counters", boastful)
    monkeypatch.setattr(block, "TRAINS", 2)
    # It is not replayed: the false count would go only with a heartbeat, which a drill skips.
    with pytest.raises(Refused, match="NOT SAFE"):
        report.check(load_line("1902"), "1902", file := tmp_path / "found.drill", lambda _: None)
    assert "deliver corberon palezieux even 8" in file.read_text()


@pytest.mark.parametrize(
    ("flag", "upset"), [("live", "cut palezieux corberon"), ("met", "kill palezieux")]
)
def test_a_latch_that_holds_only_while_the_wire_is_heard_is_found(
    monkeypatch, tmp_path, flag, upset
):
    latched = locks.lock("winch-latched", "25", lambda s: s.gear.latched and getattr(s.ahead, flag))
    change_rule(
        monkeypatch, commands.Open, locks=[locks.ALREADY_OPEN, locks.AHEAD_BLOCKED, latched]
    )
    assert upset in counterexample(tmp_path, "1902")


def test_a_post_that_forgets_its_latch_in_a_crash_is_found(monkeypatch, tmp_path):
    start = step._start

    def forgetful(starting):
        start(starting)
        for side in starting.sides():
            side.gear.latched = False

    monkeypatch.setattr(step, "_start", forgetful)
    assert "kill palezieux" in counterexample(tmp_path, "1902")


def test_switching_in_over_a_red_window_is_found(calm, monkeypatch, tmp_path):
    monkeypatch.setattr(block, "TRAINS", 2)
    without(monkeypatch, commands.SwitchOut, "not-all-white")
    without(monkeypatch, commands.SwitchOut, "not-at-rest")
    with pytest.raises(Refused, match="NOT SAFE"):
        report.check(load_line("1938"), "1938", tmp_path / "violation.drill", lambda _: None)
    assert "corberon switch out" in (tmp_path / "violation.drill").read_text()


@pytest.fixture
def frame_only(monkeypatch):
    """The block is left out, and so is every piece after the first with a drill to replay."""
    explore, drills = Piece.explore, []

    def until_found(piece):
        found = Finding(0, True) if drills else explore(piece)
        drills.extend([found.drill] if found.drill and "goods" not in " ".join(found.drill) else [])
        return found

    monkeypatch.setattr(report, "stretches", lambda line: ())
    monkeypatch.setattr(Piece, "explore", until_found)


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (frame.MovePoints, "points-locked"),
        (frame.SetRoute, "route-conflict"),
        (frame.SetRoute, "points-unwedged"),
        (frame.SetRoute, "one-movement"),
        (frame.RestoreRoute, "crank-open"),
        (OPENING, "no-route"),
        (OPENING, "points-wrong"),
        (OPENING, "points-trailed"),
        (frame.OpenCrank, "not-through"),
        (frame.Uncouple, "points-locked"),
        (frame.DeclareWorks, "points-locked"),
    ],
)
def test_without_this_lock_a_frames_signal_clears_unsafely(
    monkeypatch, tmp_path, frame_only, row, code
):
    without(monkeypatch, row, code)
    assert counterexample(tmp_path, "1938")[-1].startswith("expect puidoux arm")


def test_an_arm_left_clear_over_trailed_points_is_found(monkeypatch, tmp_path, frame_only):
    monkeypatch.setattr(faults, "drop", lambda *_: None)
    assert "trailed" in counterexample(tmp_path, "1917")[-2]


def test_a_railway_where_nothing_moves_does_not_pass_as_safe(monkeypatch, tmp_path, line):
    change_rule(monkeypatch, commands.Open, locks=[locks.lock("dislocated", "25", lambda s: True)])
    with pytest.raises(Refused, match="nothing gets through"):
        report.check(line, "1902", tmp_path / "unused", lambda _: None)
    assert not search(0, lambda n: [], lambda n: None, lambda n: n == 1).reached
