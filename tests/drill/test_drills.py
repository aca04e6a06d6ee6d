"""The drills that ship."""

import asyncio
from pathlib import Path

import pytest

from blockline.drill.files import read_drill, shipped
from blockline.drill.runner import Runner
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from protocol.errors import Refused
from stations.keeper import duties

DRILLS = {drill.name: drill for drill in shipped()}


def simulate(drill):
    asyncio.run(Runner(Target(Simulated(drill.line))).run(drill))


@pytest.mark.parametrize("name", DRILLS)
def test_each_drill_passes_simulated(name):
    assert any(step.words[0] == "saw" for step in DRILLS[name].steps)
    simulate(DRILLS[name])


LONGER = ("broker-outage", "killed-corberon", "through-train")


@pytest.mark.parametrize(
    "name", ["cut-wire", *(pytest.param(name, marks=pytest.mark.slow) for name in LONGER)]
)
def test_a_drill_passes_on_real_processes(sandbox, name):
    done = sandbox.run("drill", name, timeout=240)
    assert (done.returncode, f"{name}: passed" in done.stdout) == (0, True), (
        done.stdout + done.stderr
    )


def test_a_drill_runs_on_mosquitto_and_prints_the_same_timeline_as_simulated(sandbox):
    simulated = sandbox.run("drill", "forgotten-unblocking", "--simulate").stdout
    sandbox.mosquitto()
    assert "06:06:22  Palézieux  Bell 3 to Corbéron: attention (even)  (art. 14)" in simulated
    assert sandbox.run("drill", "forgotten-unblocking").stdout == simulated


@pytest.mark.parametrize("way", [[], ["--simulate"]])
def test_a_false_expect_exits_1_and_says_where_and_what_it_found(sandbox, way):
    (sandbox.folder / "false.drill").write_text(
        "palezieux block even 3\nexpect corberon window 1a red"
    )
    done = sandbox.run("drill", "false.drill", *way)
    assert done.returncode == 1
    assert "false.drill:2: expect corberon window 1a red: found part." in done.stdout


@pytest.mark.parametrize(
    "steps",
    [
        "refused palezieux open even",
        "palezieux close even",
        "palezieux open even; never palezieux open",
        "palezieux open even; palezieux close even; saw palezieux close; saw palezieux open",
        "wait 10s; palezieux open even; saw palezieux open within 5s",
        "palezieux open even; saw palezieux open after 5s",
        "train 12 even; until train 12 arrived",
        "palezieux open even; expect rest",
        "train 2 even; train 4 even; palezieux open even; wait 1m; palezieux bulletin even"
        "; wait 1m; expect safe",
        "kill corberon; expect corberon window 1 white",
    ],
)
def test_every_kind_of_check_can_fail(steps):
    with pytest.raises(Refused, match=f"x:{steps.count(';') + 1}: "):
        simulate(read_drill(steps.replace(";", "\n"), Path("x")))


@pytest.mark.parametrize(
    ("name", "post", "response"),
    [
        ("forgotten-unblocking", "palezieux", "overdue"),
        ("forgotten-unblocking", "corberon", "block"),
        ("late-train", "palezieux", "overdue"),
        ("late-train", "corberon", "wait"),
        ("missing-acknowledgement", "palezieux", "unacknowledged"),
        ("missing-acknowledgement", "corberon", "acknowledge"),
        ("slow-to-block", "corberon", "slow"),
        ("slow-to-block", "chexbres", "block"),
        ("silent-corberon", "palezieux", "overdue"),
        ("silent-corberon", "palezieux", "ask"),
        ("cut-wire", "corberon", "overdue"),
        ("cut-wire", "corberon", "caution"),
        ("cut-wire", "corberon", "vertical"),
        ("dead-bell", "corberon", "unacknowledged"),
        ("dead-bell", "corberon", "report-fault"),
        ("broker-outage", "palezieux", "overdue"),
        ("broker-outage", "palezieux", "ask"),
    ],
)
def test_a_bell_3_drill_fails_when_the_right_response_is_withheld(
    monkeypatch, name, post, response
):
    def withholding(at, state):
        return [d for d in duties.intentions(at, state) if (at.id, d.reason) != (post, response)]

    monkeypatch.setattr("stations.post.intentions", withholding)
    with pytest.raises(Refused):
        simulate(DRILLS[name])


def test_a_drill_may_say_never_of_a_treadle_that_is_not_there():
    assert read_drill("never corberon treadle odd", Path("old.drill"), "1902").steps
