"""The drills that ship, and the trainer around them."""

import asyncio
import json
import shlex
import subprocess
from pathlib import Path
from random import Random

import pytest
from support import BLOCKLINE, need, wait_for

from blockline.drill import debrief
from blockline.drill.exercise import for_trainee
from blockline.drill.files import load_drill, read_drill, shipped
from blockline.drill.judge import Judge
from blockline.drill.runner import Runner
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from protocol.errors import Refused
from stations.keeper import duties

DRILLS = {drill.name: drill for drill in shipped()}
PARTS = [(name, role) for name, drill in DRILLS.items() for role in drill.roles]


def simulate(drill):
    asyncio.run(Runner(Target(Simulated(drill.line))).run(drill))


@pytest.mark.parametrize("name", DRILLS)
def test_each_drill_passes_simulated(name):
    assert any(step.words[0] == "saw" for step in DRILLS[name].steps)
    simulate(DRILLS[name])


@pytest.mark.parametrize("name", ["cut-wire", "broker-outage", "killed-corberon", "through-train"])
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


class Classroom(Simulated):
    """`trainee` is given the duties that are due, and returns a command or None."""

    def __init__(self, drill, post, trainee):
        super().__init__(drill.line)
        self.post, self.trainee, self.judge = post, trainee, None
        self.seen = 0

    def watch(self):
        readings = self.simulation.posts[self.post].readings()
        register = self.simulation.registers[self.post]
        self.judge.observe(readings, register[self.seen :], self.now)
        self.seen = len(register)
        return readings.duties

    async def settle(self, dead):
        while True:
            wake = await super().settle(dead)
            if not self.judge:
                return wake
            duties = self.watch()
            if self.judge.given_up(self.now):
                raise Refused("given up")
            if not (command := self.trainee([d for d in duties if d.at <= self.now])):
                return min([wake, *(max(d.at, self.now + 1) for d in duties)])
            self.simulation.ask(self.post, command)


def sit(name, post, trainee):
    drill = DRILLS[name]
    scene, rest = for_trainee(drill, drill.line.posts[post])
    room = Classroom(drill, post, trainee)
    asyncio.run(Runner(Target(room)).run(scene))
    room.judge = Judge(drill.line, drill.line.posts[post])
    try:
        asyncio.run(Runner(Target(room)).run(rest))
    except Refused:
        finished = False
    else:
        finished = True
    room.judge.close(room.now)
    return debrief.report(drill, room.judge, finished)


def diligent(duties):
    return " ".join(duties[0].command) if duties else None


@pytest.mark.parametrize(("name", "post"), PARTS)
def test_a_trainee_who_does_right_in_any_order_gets_full_marks_and_an_idle_one_fails(name, post):
    random = Random(name)
    right = sit(name, post, lambda duties: diligent(random.sample(duties, len(duties))))
    assert (right["score"], right["passed"], right["wrong"]) == (100, True, [])
    idle = sit(name, post, lambda duties: None)
    assert (idle["score"], idle["passed"]) == (0, False)
    assert "missed" in {duty["verdict"] for duty in idle["duties"]}


def test_the_debrief_names_a_seal_broken_without_cause():
    first = ["release odd"]
    found = sit(
        "first-lesson", "corberon", lambda duties: first.pop() if first else diligent(duties)
    )
    assert [(act["command"], act["article"]) for act in found["wrong"]] == [("release odd", "24")]
    assert found["score"] < 100


def test_the_debrief_names_a_duty_done_late():
    dawdles = iter(range(150))  # the classroom asks at least once a second

    def slow_to_open(duties):
        opening = duties and duties[0].reason == "open"
        return None if opening and next(dawdles, None) is not None else diligent(duties)

    duties = sit("first-lesson", "palezieux", slow_to_open)["duties"]
    assert [(d["command"], d["verdict"]) for d in duties if d["verdict"] != "met"] == [
        ("open even", "late")
    ]


def test_blocking_turn_by_turn_counts_as_one_duty():
    def by_hand(duties):
        return (command := diligent(duties)) and command + " 1" * command.startswith("block")

    assert sit("first-lesson", "corberon", by_hand) == sit("first-lesson", "corberon", diligent)


@pytest.mark.parametrize(("name", "post"), [("cut-wire", "corberon"), ("dead-contact", "chexbres")])
def test_the_briefing_does_not_give_the_fault_away(name, post):
    said = debrief.briefing(DRILLS[name], DRILLS[name].line.posts[post])
    assert "Train 12: even" in said and not {"wire", "contact", "cut", "fault"} & {*said.split()}


def test_the_list_runs_from_easy_to_hard(sandbox):
    names = [
        row.split()[0] for row in sandbox.run("drill", "--list", COLUMNS="200").stdout.splitlines()
    ]
    assert names[1:] == list(DRILLS) and names[1] == load_drill("First-Lesson").name


def test_a_trainee_passes_in_a_real_terminal_and_the_report_is_saved(sandbox):
    tmux = [need("tmux"), "-S", sandbox.folder / "tmux"]
    (sandbox.folder / "short.drill").write_text(
        "guided\npalezieux ring corberon 2 even\nauto all\nuntil corberon flap 1a up\n"
    )
    command = shlex.join(
        [*BLOCKLINE, "drill", "short.drill", "--as", "corberon", "--report", "r.json"]
    )
    session = ["new-session", "-d", "-x", "80", "-y", "24", f"{command}; echo exit $?; read end"]
    subprocess.run(
        [*tmux, *session], env=sandbox.env | {"LANG": "C.UTF-8"}, cwd=sandbox.folder, check=True
    )

    def shows(text):
        screen = [*tmux, "capture-pane", "-p"]
        wait_for(lambda: text in subprocess.run(screen, capture_output=True, text=True).stdout)

    try:
        shows("You are the keeper at Corbéron")
        subprocess.run([*tmux, "send-keys", "Enter"], check=True)
        shows("brisk")  # the clock runs
        shows("Put flap 1a up again")
        subprocess.run([*tmux, "send-keys", "flap 1a", "Enter"], check=True)
        shows("exit 0")
        shows("Passed: 100 out of 100")
    finally:
        subprocess.run([*tmux, "kill-server"])
    assert json.loads((sandbox.folder / "r.json").read_text())["duties"][0]["verdict"] == "met"


def test_the_debrief_says_when_a_call_made_too_early_was_due():
    def hasty(duties):
        called = duties and duties[0].reason == "flap" and first
        return first.pop() if called else diligent(duties)

    first = ["ring corberon 3 even"]
    (wrong,) = sit("late-train", "palezieux", hasty)["wrong"]
    assert wrong["text"].endswith("Too early: it was due at 06:06:52.")


def test_an_entry_signal_opened_on_the_red_window_is_a_duty_met():
    early = ["open A", "route a set"]

    def eager(duties):
        return early.pop() if early and duties else diligent(duties)

    found = sit("stopping-train", "puidoux", eager)
    assert found["score"] == 100
    assert [duty["command"] for duty in found["duties"][:2]] == ["route a set", "open A"]


def test_a_drill_may_say_never_of_a_treadle_that_is_not_there():
    assert read_drill("never corberon treadle odd", Path("old.drill"), "1902").steps
