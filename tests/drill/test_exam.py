"""Exams, the record of results, and a sitting in a real terminal."""

import asyncio
import json
import shlex
import subprocess

import pytest
from lines import own_line
from support import BLOCKLINE, need, wait_for

from blockline.drill import results
from blockline.drill.exam import draw_exam
from blockline.drill.files import shipped
from blockline.drill.results import Result
from tools.exams import TRAINEES, examine


@pytest.mark.parametrize(
    ("line", "post", "level", "seed"),
    [
        ("1902", "palezieux", 1, 1),
        ("1902", "corberon", 2, 2),
        ("1902", "chexbres", 3, 3),
        ("1902", "corberon", 3, 74),  # a person is called, and an automatic keeper is not
        ("1917", "puidoux", 1, 4),
        ("1938", "grandvaux", 1, 5),
    ],
)
def test_each_scripted_trainee_gets_its_verdict(line, post, level, seed):
    found = asyncio.run(examine(line, post, level, seed))
    assert [found[f"{name}: right"] for name in TRAINEES] == [1] * len(TRAINEES), found


def test_an_exam_can_be_sat_at_both_ends_of_a_line_of_two_posts(tmp_path):
    for seed, post in enumerate("ab"):
        found = asyncio.run(examine(own_line(tmp_path, "A", "B"), post, 2, seed))
        assert not [what for what in found if what.startswith("WRONG")]


def test_most_exams_are_about_bell_3_and_some_about_waiting():
    exams = [asyncio.run(draw_exam("1902", "corberon", 1, seed)) for seed in range(12)]
    waits = [exam for exam in exams if not exam.faults]
    assert 0 < len(waits) < 6 and len({str(exam.faults) for exam in exams}) > 4
    assert all("never corberon ring chexbres 3" in exam.text for exam in waits)
    assert all("saw corberon ring" in exam.text for exam in exams if exam.faults)


def test_a_seed_prints_the_same_drill_each_time_and_automatic_keepers_pass_it(sandbox):
    args = ("exam", "--as", "Palézieux", "--level", "2", "--seed", "7", "--print")
    printed = sandbox.run(*args).stdout
    assert printed == sandbox.call(*args).stdout and "level 2, seed 7." in printed
    (sandbox.folder / "exam.drill").write_text(printed, "utf-8")
    assert sandbox.call("drill", "exam.drill", "--simulate").returncode == 0


def listed(sandbox):
    return sandbox.call("drill", "--list").stdout.splitlines()


def test_the_list_runs_from_easy_to_hard_with_best_results_and_what_comes_next(sandbox):
    rows = listed(sandbox)
    assert [row.split()[0] for row in rows[1:-2] if "--level" not in row] == [
        d.name for d in shipped()
    ]
    assert rows[-1] == "Next: blockline drill first-lesson --as corberon"
    for score, passed, hints in ((85, True, False), (100, True, True), (40, False, False)):
        results.keep(
            sandbox.state / results.OWN, Result("slow-to-block", "corberon", score, passed, hints)
        )
    rows = listed(sandbox)
    assert " 85✓ " in next(row for row in rows if row.startswith("slow-to-block"))
    assert rows[-1] == "Next: blockline exam --level 1"


def test_a_damaged_line_of_the_results_costs_no_other(tmp_path):
    results.keep(tmp_path / "kept", Result("night", "corberon", 90, True))
    with (tmp_path / "kept").open("ab") as file:
        file.write(b'{"drill": "cut-w\xff')
    results.keep(tmp_path / "kept", Result("bulletin", "chexbres", 60, False))
    assert {name: r.score for name, r in results.best(results.read(tmp_path / "kept")).items()} == {
        "night": 90,
        "bulletin": 60,
    }


def test_a_trainee_pauses_and_passes_in_a_real_terminal_and_the_result_is_kept(sandbox):
    tmux = [need("tmux"), "-S", sandbox.folder / "tmux"]
    (sandbox.folder / "short.drill").write_text(
        "palezieux ring corberon 2 even\nauto all\nuntil corberon flap 1a up\n"
    )
    args = ["drill", "short.drill", "--as", "corberon", "--hints", "--report", "r.json"]
    once = f"{shlex.join([*BLOCKLINE, *args])}; echo exit $?; read end"
    command = f"{once}; clear; {once}"
    session = ["new-session", "-d", "-x", "80", "-y", "24", command]
    subprocess.run(
        [*tmux, *session], env=sandbox.env | {"LANG": "C.UTF-8"}, cwd=sandbox.folder, check=True
    )

    def shows(text):
        screen = [*tmux, "capture-pane", "-p"]
        wait_for(lambda: text in subprocess.run(screen, capture_output=True, text=True).stdout)

    def press(*keys):
        subprocess.run([*tmux, "send-keys", *keys], check=True)

    try:
        shows("You are the keeper at Corbéron")
        press("C-q")
        shows("nothing is marked")
        press("Enter")
        shows("You are the keeper at Corbéron")
        press("Enter")
        shows("brisk")  # the clock runs
        shows("Timetable: 4 min 59 s to Chexbres")
        press("F5")
        shows("PAUSED")
        press("F5")
        shows("brisk")
        shows("Put flap 1a up again")
        press("flap 1a", "Enter")
        shows("exit 0")
        shows("Passed: 100 out of 100")
    finally:
        subprocess.run([*tmux, "kill-server"])
    assert json.loads((sandbox.folder / "r.json").read_text())["duties"][0]["verdict"] == "met"
    assert [result.hints for result in results.read(sandbox.state / results.OWN)] == [True]
