"""`check --slips` finds the way back sound, and finds it unsound without each part of it."""

import signal
import subprocess
from dataclasses import replace

import pytest
from lines import own_line
from support import wait_for

import blockline
from blockline.check.moments import Frozen, Keys
from blockline.check.way_back import WayBack, close_service
from blockline.sim.scenario import WorkedDay
from blockline.sim.slips import commands_by_kind
from protocol.clock import MORNING
from protocol.commands.block import Block, Night, Release, ReportFault, WireSuspended
from protocol.line.load import load_line
from protocol.parsers import Addressed
from stations.block import tally
from stations.rules import RULES

ONE_SLIP = ["check", "--slips", "1", "--trains", "0"]


def test_after_any_one_slip_a_line_at_rest_comes_back(capsys):
    assert blockline.main(ONE_SLIP) == 0
    assert "every train came in and the line came to rest" in capsys.readouterr().out


def test_without_the_lineman_a_slip_is_found_and_written_as_a_drill(tmp_path, monkeypatch, capsys):
    file = str(tmp_path / "found.drill")
    with monkeypatch.context() as broken:
        broken.setattr("blockline.cores.usable_cores", lambda: 1)
        broken.setattr("stations.keeper.station._with_line_clear", lambda s, stage: ())
        assert blockline.main([*ONE_SLIP, "--out", file]) == 1
        assert "NO WAY BACK after: " in capsys.readouterr().err
        assert blockline.main(["drill", "--simulate", file]) == 1
    assert blockline.main(["drill", "--simulate", file]) == 0


def test_a_second_slip_is_tried_at_every_moment_after_the_first(line):
    slip = Addressed("corberon", Release("even"))
    once, twice = (WayBack(line, 0, slips).explore(0, slip) for slips in (1, 2))
    kinds = sum(len(commands_by_kind(line, post)) for post in line.posts.values())
    assert (once.runs, once.failed, twice.failed) == (1, [], [])
    assert twice.runs > 2 * kinds


def test_a_keeper_who_sends_a_train_in_behind_another_is_found(line, monkeypatch):
    way_back, slip = WayBack(line, 3, 1), Addressed("palezieux", Block("even"))
    assert way_back.explore(0, slip).failed == []
    monkeypatch.setattr(tally, "track_empty", lambda s: True)
    monkeypatch.setattr(tally, "all_in", lambda s: True)
    assert "sent-into" in dict(WayBack(line, 3, 1).explore(0, slip).failed)


def test_a_harmless_slip_merges_with_the_day_without_it(line):
    way_back = WayBack(line, 1, 1)
    harmless, harmful = ReportFault("odd"), WireSuspended("odd")
    assert way_back.explore(0, Addressed("palezieux", harmless)).merged == 1
    assert way_back.explore(0, Addressed("palezieux", harmful)).merged == 0


@pytest.fixture
def day(line):
    day = WorkedDay(line, close_service(2), MORNING)
    day.run(MORNING + 150)
    return day


def test_a_copy_of_a_day_has_its_future_and_leaves_it_alone(day):
    frozen = Frozen(day)
    spoilt = frozen.thaw()
    spoilt.give(Addressed("corberon", Release("even")))
    days = (spoilt, frozen.thaw(), day)
    for each in days:
        each.run(MORNING + 7200)
    assert spoilt.registers != days[1].registers == day.registers


def test_moments_that_differ_in_any_part_have_different_keys(day):
    frozen, keys = Frozen(day), Keys()
    days = [frozen.thaw() for _ in range(4)]
    days[1].posts["corberon"].state = replace(day.posts["corberon"].state, night=True)
    days[2].host.state.every_train()[0].caution = True
    days[3].run(day.now + 0.5)
    assert keys.of(days[0]) == keys.of(day)
    assert len({keys.of(each) for each in days}) == 4


def test_the_number_of_trains_is_for_slips_only(capsys):
    assert blockline.main(["check", "--trains", "2"]) == 2
    assert "--trains needs --slips" in capsys.readouterr().err


def test_night_service_at_every_post_is_no_failure(tmp_path):
    way_back = WayBack(load_line(own_line(tmp_path, "A", "B")), 0, 2)
    tried = way_back.explore(0, Addressed("a", Night()))
    assert tried.runs > 20 and tried.failed == []


def test_a_broken_invariant_is_a_failure_with_its_slip(line, monkeypatch):
    def spoil(s, _):
        s.gear.arm = "clear"

    monkeypatch.setitem(RULES, Release, replace(RULES[Release], effects=[spoil]))
    tried = WayBack(line, 0, 1).explore(0, slip := Addressed("corberon", Release("even")))
    assert (tried.failed[0][0], tried.by_hand) == ("broken", [(MORNING, slip)])


def test_a_post_that_is_cranking_is_tried_with_what_needs_no_crank(line):
    way_back = WayBack(line, 1, 1)
    cranking = [n for n, m in enumerate(way_back.moments) if m.thaw().posts["corberon"].jobs.queue]
    tried = {
        type(s.command) for n, s in way_back.first_slips() if n in cranking and s[0] == "corberon"
    }
    assert Release in tried and Block not in tried


def test_ctrl_c_ends_the_workers_at_once(sandbox):
    check = sandbox.start("check", "--slips", "3", "--trains", "1")
    listed = ["pgrep", "-P", str(check.pid)]
    workers = wait_for(
        lambda: subprocess.run(listed, capture_output=True, text=True).stdout.split()
    )
    check.send_signal(signal.SIGINT)
    assert check.wait(30) == 130 and "Traceback" not in check.log.read_text()
    assert subprocess.run(["ps", "-p", ",".join(workers)], capture_output=True).returncode == 1
