"""Scripted trainees work the drills, and the judge gives each what it deserves."""

import asyncio
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest
from railway import Railway

from blockline.drill import debrief
from blockline.drill.classroom import Classroom, by_the_book, model_answer, sit
from blockline.drill.exercise import Exercise
from blockline.drill.files import read_drill, shipped
from blockline.drill.judge import Model
from blockline.i18n import say
from protocol.clock import MORNING

DRILLS = {drill.name: drill for drill in shipped()}
PARTS = [(name, role) for name, drill in DRILLS.items() for role in drill.roles]


@cache
def part(name, post):
    drill = DRILLS.get(name) or read_drill(name.replace(";", "\n"), Path("own"))
    return drill, drill.line.posts[post], asyncio.run(model_answer(drill, drill.line.posts[post]))


def marked(name, post, trainee):
    drill, post, model = part(name, post)
    return debrief.report(asyncio.run(sit(drill, post, trainee, model)))


def leaving_out(*reasons):
    def act(readings, now):
        duties = [duty for duty in readings.duties if duty.reason not in reasons]
        return by_the_book(replace(readings, duties=duties), now)

    return act


def also(when, *commands, otherwise=by_the_book):
    """Once `when` holds, it gives these commands."""
    left, begun = list(commands), []

    def act(readings, now):
        if left and (begun or when(readings, now)):
            begun.append(now)
            return left.pop(0)
        return otherwise(readings, now)

    return act


def due(reason):
    return lambda readings, now: any(d.reason == reason and d.at <= now for d in readings.duties)


def after_due(seconds):
    return lambda readings, now: any(now >= time + seconds for time in readings.due.values())


def costs(found):
    rows = (*found["duties"], *found["wrong"])
    return [(row["command"], row["verdict"], row["cost"]) for row in rows if row["cost"]]


@pytest.mark.parametrize(("name", "post"), PARTS)
def test_any_order_gets_full_marks_and_idleness_or_the_routine_alone_fails(name, post):
    random = Random(name)

    def shuffled(readings, now):
        duties = random.sample(readings.duties, len(readings.duties))
        return by_the_book(replace(readings, duties=duties), now)

    right = marked(name, post, shuffled)
    assert (costs(right), right["passed"]) == ([], True)
    idle = marked(name, post, lambda readings, now: None)
    assert (idle["score"], idle["passed"]) == (0, False)
    if keys := [key.reason for key in part(name, post)[2].keys]:
        assert not marked(name, post, leaving_out(*keys))["passed"]


@pytest.mark.parametrize(
    ("name", "post", "about"),
    [
        ("first-lesson", "corberon", []),
        ("forgotten-unblocking", "palezieux", ["overdue"]),
        ("late-train", "corberon", ["wait"]),
        ("dead-treadle", "palezieux", ["report-fault"]),
        ("dead-contact", "chexbres", ["release"]),
    ],
)
def test_what_an_exercise_is_about(name, post, about):
    assert [key.reason for key in part(name, post)[2].keys] == about


def test_two_trains_in_a_section_fail_outright_with_their_story():
    def second_waits(readings, now):
        return readings.window["2"] == "red" and bool(readings.trains)

    found = marked("following-train", "chexbres", also(second_waits, "bulletin odd"))
    assert (found["score"], found["passed"]) == (0, False)
    assert "trains 11 and 13" in found["incident"][0]
    assert "Chexbres let a train into a section that held another (art. 1)" in found["incident"][1]


@pytest.mark.parametrize("seconds", [0, 10, 80])
def test_bell_3_is_right_as_soon_as_the_train_is_overdue(seconds):
    trainee = also(after_due(seconds), "ring corberon 3", otherwise=leaving_out("overdue"))
    found = marked("forgotten-unblocking", "palezieux", trainee)
    assert (costs(found), found["passed"]) == ([], True)


def test_1917_art_6d_an_entry_handle_put_back_before_its_train_has_stopped_is_wrong():
    def running_in(readings, now):
        coming = [(train.signal, train.phase) for train in readings.trains]
        return readings.winch["A"] == "stop" and ("E", "approaching") in coming

    found = marked("stopping-train", "puidoux", also(running_in, "route a restore"))
    assert [(row["command"], row["article"]) for row in found["wrong"]] == [
        ("route a restore", "1917:6")
    ]


def test_1917_art_6d_a_train_at_walking_pace_is_given_the_longer_to_stop():
    def running_in(readings, now):
        return any(t.signal == "E" and now > t.since + 60 for t in readings.trains)

    found = marked("works-on-points", "puidoux", also(running_in, "route a restore"))
    assert [(row["command"], row["article"]) for row in found["wrong"]] == [
        ("route a restore", "1917:6")
    ]


def test_1917_art_6d_an_entry_handle_may_go_back_as_soon_as_its_train_has_stopped():
    work = Railway("1917")("auto all; train 11 odd; until train 11 arrived")
    stopped = next(e.time for e in work.simulation.registers["host"] if e.words[0] == "called")
    trainee = also(lambda readings, now: now > stopped + 5, "route a restore")
    assert costs(marked("stopping-train", "puidoux", trainee)) == []


@pytest.mark.parametrize("signal", ["A", "E"])
def test_1917_art_6c_an_exit_cleared_before_a_stopping_train_is_ready_is_wrong(signal):
    def seen(readings, now):
        return any(train.signal == signal for train in readings.trains)

    found = marked("stopping-train", "puidoux", also(seen, "route e set", "open E"))
    assert ("open E", "1917:6") in [(row["command"], row["article"]) for row in found["wrong"]]


def wrongs(name, trainee):
    return [(row["command"], row["article"]) for row in marked(name, "puidoux", trainee)["wrong"]]


def at(signal, phase):
    return lambda readings, now: any(
        (t.signal, t.phase) == (signal, phase) for t in readings.trains
    )


def calling(kind, year="1917"):
    return f"line {year};auto all;train 11 odd {kind};until rest"


def test_1917_art_6d_an_exit_cleared_early_does_not_excuse_the_entry_handle():
    def running_in(readings, now):
        return readings.winch["A"] == "stop" and at("E", "approaching")(readings, now)

    trainee = also(running_in, "route e set", "open E", "route a restore")
    assert wrongs(calling(""), trainee) == [("open E", "1917:6"), ("route a restore", "1917:6")]


def test_1917_art_6c_holds_for_a_through_train_that_stops_after_all():
    def entry_only(readings, now):
        duties = [
            d for d in readings.duties if readings.winch["E"] == "clear" or "e" not in d.command
        ]
        if at("A", "approaching")(readings, now) and readings.route["a"] == "set":
            return "open A" if readings.winch["A"] == "stop" else None
        return by_the_book(replace(readings, duties=duties), now)

    trainee = also(at("E", "approaching"), "route e set", "open E", otherwise=entry_only)
    assert wrongs(calling("through"), trainee) == [("open E", "1917:6")]


@pytest.mark.parametrize(
    ("kind", "wrong"), [("through", []), ("", [("open E", "1917:6"), ("open Ap", "1917:7")])]
)
def test_1917_art_7_signals_cleared_on_the_bell_are_judged_by_the_train_that_comes(kind, wrong):
    steps = ("route a set", "route e set", "open A", "open E", "open Ap")
    trainee = also(lambda readings, now: readings.window["1"] == "red", *steps)
    assert wrongs(calling(kind), trainee) == wrong


def test_1917_art_8_an_exit_cleared_for_no_train_is_wrong():
    trainee = also(at("A", "approaching"), "route b set", "open B")
    assert wrongs(calling(""), trainee)[0] == ("open B", "1917:8")


def test_any_other_signal_cleared_for_no_train_is_wrong_by_our_rule():
    trainee = also(at("A", "approaching"), "route d set", "open D")
    assert wrongs(calling(""), trainee)[0] == ("open D", "ours")


@pytest.mark.parametrize("first", [(), ("alarm off",)])
def test_1938_iii_4_a_lamp_replaced_before_the_fuses_are_looked_at_is_wrong(first):
    trainee = also(lambda readings, now: readings.alarm == "ringing", *first, "replace lamp")
    assert wrongs("dead-lamp", trainee) == [("replace lamp", "1938:III.4")]


def test_an_early_call_counts_so_that_no_second_is_owed():
    found = marked("late-train", "palezieux", also(after_due(0), "ring corberon 3"))
    calls = [row["done"] for row in found["duties"] if row["key"]]
    assert costs(found) == [] and calls[0] < "06:06:20" and calls[1] > "06:08"


def test_a_call_before_its_time_that_cures_the_fault_does_not_pass():
    found = marked("forgotten-unblocking", "palezieux", also(after_due(-60), "ring corberon 3"))
    assert costs(found) == [
        ("ring corberon 3 even", "missed", 40),
        ("ring corberon 3 even", "wrong", 10),
    ]
    assert "no cause to call before 06:05:30" in found["wrong"][0]["why"] and not found["passed"]


def test_a_duty_that_had_yet_to_fall_due_is_not_held_against_one_who_stops():
    early = also(lambda readings, now: True, "ring corberon 3", otherwise=lambda *_: None)
    found = marked("forgotten-unblocking", "palezieux", early)
    assert not found["finished"] and [row for row in found["duties"] if row["key"]] == []


def test_unanswered_calls_may_be_repeated_at_once_and_more_than_three_times():
    found = marked("dead-bell", "corberon", also(due("unacknowledged"), *["ring chexbres 3"] * 5))
    assert (costs(found), found["passed"]) == ([], True)


def test_a_seal_or_a_bulletin_without_cause_weighs_more_than_a_flap():
    def announced(readings, now):
        return readings.bell["1a"] == "1"

    flap = marked("first-lesson", "corberon", also(announced, "flap 1a"))
    seal = marked("first-lesson", "corberon", also(announced, "release odd"))
    bulletin = marked("first-lesson", "palezieux", also(due("open"), "bulletin even"))
    assert [(f["score"], f["passed"]) for f in (flap, seal, bulletin)] == [
        (97, True),
        (75, False),
        (75, False),
    ]


@pytest.mark.parametrize(
    ("name", "post", "when", "commands"),
    [
        ("first-lesson", "corberon", due("close"), ["ring chexbres 1", "close even"]),
        ("first-lesson", "corberon", due("announce"), ["block even", "ring chexbres 1"]),
        ("first-lesson", "corberon", due("block"), ["block even 1"] * 8),
        ("dead-contact", "chexbres", due("flap"), ["close even", "release even"]),
        ("engine-returns", "corberon", due("crossover-normal"), ["key even in", "key even out"]),
        ("stopping-train", "puidoux", due("acknowledge"), ["route a set", "open A"]),
        ("following-train", "corberon", lambda r, _: r.lineside.reasons, ["flap 2a"]),
    ],
)
def test_what_the_instruction_allows_costs_nothing(name, post, when, commands):
    trainee = also(when, *commands)
    found = marked(name, post, trainee)
    assert (costs(found), found["passed"]) == ([], True)
    assert commands[0].removesuffix(" 1") in " ".join(row["command"] for row in found["duties"])


@pytest.mark.parametrize(
    ("when", "command", "verdict", "cost"),
    [
        (due("announce"), "block even", "missed", 10),
        (due("open"), "ring chexbres 1", "wrong", 10),
        (due("open"), "ring chexbres 2", "wrong", 3),
        (due("open"), "ring chexbres 3", "wrong", 10),
        (due("open"), "open odd", "wrong", 10),
        (due("open"), "isolate odd", "wrong", 25),
        (due("open"), "night", "wrong", 25),
    ],
)
def test_what_it_does_not_allow_has_its_cost(when, command, verdict, cost):
    assert costs(marked("first-lesson", "corberon", also(when, command)))[0][1:] == (verdict, cost)


def test_a_needless_act_that_the_drill_forbids_fails_it():
    waiting = "auto all; train 12 even; until rest; never palezieux ring corberon 3"
    found = marked(waiting, "palezieux", also(after_due(-100), "ring corberon 3"))
    assert (found["score"], found["passed"]) == (60, False)


def test_a_duty_is_late_only_by_both_clocks():
    def opening_at(seconds):
        return lambda readings, now: by_the_book(readings, now) if now > MORNING + seconds else None

    assert costs(marked("first-lesson", "palezieux", opening_at(150))) == []  # 24 real seconds
    assert costs(marked("first-lesson", "palezieux", opening_at(300))) == [("open even", "late", 3)]


def conducted(name, post, trainee):
    """The notices, and the clock's speed at each line time."""
    drill, post, _ = part(name, post)
    notices, speeds = [], []

    def watching(readings, now):
        speeds.append((now, room.seat.world.speed))
        return trainee(readings, now)

    exercise, room = Exercise(drill, post, Model()), Classroom(drill.line, post, watching)
    asyncio.run(exercise.set_scene(room))
    asyncio.run(exercise.conduct(room, room.seat, notices.append))
    return exercise, [notice.key for notice in notices], speeds


def test_a_flap_left_down_is_put_up_for_the_trainee_who_still_passes():
    exercise, notices, _ = conducted("first-lesson", "chexbres", leaving_out("flap"))
    assert "done-for-you" in notices and (exercise.judge.score, exercise.judge.passed) == (97, True)


def test_an_idle_trainee_is_nudged_and_the_exercise_ends():
    exercise, notices, speeds = conducted("first-lesson", "palezieux", lambda readings, now: None)
    real = sum((later - time) / speed for (time, speed), (later, _) in pairwise(speeds))
    assert notices[0] == "nudge" and not exercise.judge.finished and 115 < real < 130


def test_the_clock_does_not_slow_when_bell_3_falls_due():
    _, _, speeds = conducted("forgotten-unblocking", "palezieux", leaving_out("overdue"))
    assert {speed for time, speed in speeds if MORNING + 90 < time < MORNING + 600} == {10}


@pytest.mark.parametrize(("name", "post"), [("cut-wire", "corberon"), ("dead-contact", "chexbres")])
def test_the_briefing_does_not_give_the_fault_away(name, post):
    said = debrief.briefing(Exercise(*part(name, post)), say("brief-keys"))
    assert "Train 12: even" in said and not {"wire", "contact", "cut", "fault"} & {*said.split()}


def seen(kind, phase):
    return lambda readings, now: any((t.kind, t.phase) == (kind, phase) for t in readings.trains)


@pytest.mark.parametrize(
    ("name", "post", "when", "command"),
    [
        ("engine-returns", "corberon", seen("engine-return", "standing"), "key even in"),
        ("engine-goes-on", "corberon", seen("banked-onward", "approaching"), "key odd in"),
        ("following-train", "corberon", seen("ordinary", "passed"), "flap 2a"),
    ],
)
def test_what_the_text_lets_a_keeper_do_sooner_costs_nothing(name, post, when, command):
    report = marked(name, post, also(when, command, otherwise=leaving_key_in()))
    assert (report["score"], report["wrong"]) == (100, [])
    assert command in [duty["command"] for duty in report["duties"] if duty["done"]]


def leaving_key_in():
    """The key comes out only after the blocking that it was put in for."""
    blocked = []

    def act(readings, now):
        blocked.extend(d for d in readings.duties if d.reason == "block-alone")
        return (by_the_book if blocked else leaving_out("key-out"))(readings, now)

    return act
