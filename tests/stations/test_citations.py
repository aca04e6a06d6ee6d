"""Each act is cited under an article that gives it, in the instruction that governs its post."""

import re

import pytest
from railway import Railway

from blockline.sim.scenario import built_in_service, draw_faults, work_day
from blockline.sim.slips import draw_slips
from blockline.views.entries import plain_row
from blockline.views.rulebook import articles
from protocol.line.load import load_line
from stations.citations import cite
from stations.handles import Side
from stations.keeper import duties
from stations.rules import RULES
from stations.state import at_rest

# The chapters of 1938, and how many numbers each has.
OF_1938 = {"I": 2, "II": 16, "III": 6, "IV": 7, "V": 2, "VI": 6, "VII": 2, "IX": 4, "X": 2}
EXIST = {
    "1902": {str(n) for n in range(1, 28)},
    "1917": {str(n) for n in range(1, 16)},
    "1935": {"II"},
    "1938": {*OF_1938, *(f"{c}.{n + 1}" for c, count in OF_1938.items() for n in range(count))},
}


def governs(line, post, article):
    year, _, number = article.rpartition(":")
    years = {"1902", "1935", post.frame.year} if post.frame else {""}
    years |= {"1938"} if post.switchable else set()
    return article in ("", "ours") or (year in years and number in EXIST[year or "1902"])


def summarised(article):
    return not article or article.removeprefix("1902:") in articles()


@pytest.mark.parametrize("year", ["1902", "1917", "1938"])
def test_all_that_a_day_of_faults_and_slips_cites_exists(year, monkeypatch):
    line, cited = load_line(year), set()
    service = built_in_service(line)

    def watch(module, name, where):
        """Notes the duties that this function finds."""
        finder = getattr(module, name)

        def noting(*args):
            found, (post, state) = list(finder(*args)), where(*args)
            for duty in filter(None, found):
                s = Side(post, state, duty.command.instrument(post))
                cited.add((post.id, cite(s, duty.article)))
            return found

        monkeypatch.setattr(module, name, noting)

    watch(duties, "duties", lambda post, state: (post, state))
    # And before those that a lock holds are left out.
    watch(duties.frame, "duties", lambda view, _: (view.post, view.state))
    watch(duties, "_working", lambda s: (s.post, s.state))
    for seed in range(2):
        slips = draw_slips(line, service, seed, 60)
        day = work_day(line, service, draw_faults(line, service, seed), slips)
        cited |= {(post, entry.article) for post in line.posts for entry in day.registers[post]}
    assert len(cited) > 40
    assert [c for c in cited if not governs(line, line.posts[c[0]], c[1])] == []
    assert [c for c in cited if not summarised(c[1])] == []


@pytest.mark.parametrize("year", ["1917", "1938"])
def test_every_lock_at_a_frame_cites_its_own_year_or_names_another(year):
    line = load_line(year)
    post = line.posts["puidoux"]
    side = Side(post, at_rest(post, "register"), "E")
    locks = (lock for rule in RULES.values() for lock in rule.locks)
    cited = {cite(side, lock.article, lock.of_frame) for lock in locks} - {"1938:II.4"}
    assert len(cited) > 15
    assert [c for c in cited if not (governs(line, post, c) and summarised(c))] == []


NIGHT = "auto all; palezieux night; corberon night; chexbres night; train 2 even night; wait 20m"
EMPTY = "palezieux open even; palezieux close even; auto all; until rest"
BANKED = "auto all; train 1 odd banked-onward; until rest"
WRONG_LINE = "auto all; train 2 even wrong-line; until rest"
BLOCKED_FOR_NONE = "corberon key even in; corberon release even; corberon block even alone"
TWO_OUT = "auto all; train 2 even; train 4 even; wait 7m"
NEEDLESS_WARNING = "train 72 even branch; puidoux route d set; puidoux warn D"
TRIED = "puidoux works declare 1/2 A B power; puidoux works hand-back 1/2; auto all; wait 1m"
THROUGH = "auto all; train 11 odd through; until rest"


@pytest.mark.parametrize(
    ("year", "steps", "post", "acts", "article"),
    [
        ("1902", BANKED, "corberon", "dispatch|block", "20"),
        ("1902", WRONG_LINE, "chexbres", "release|telegra", "22"),
        ("1902", NIGHT, "palezieux", "telegra|dispatch", "ours"),
        ("1902", EMPTY, "chexbres", "release|block|telegraph even restored", "ours"),
        ("1902", EMPTY, "corberon", "advise|release|block", "ours"),
        ("1917", "auto all; train 11 odd; until rest", "puidoux", "train 11 standing", ""),
        ("1917", THROUGH, "puidoux", "treadle", "1917:10"),
        ("1917", THROUGH, "puidoux", "ring|bell", "1902:14"),
        ("1938", THROUGH, "puidoux", "(open|close) [AE]$", "1938:II.13"),
        ("1938", THROUGH, "puidoux", "open Ap", "1938:IV.5"),
        ("1917", THROUGH, "puidoux", "(open|close) Ap", "1917:7"),
        ("1902", EMPTY, "palezieux", "telegraph even ask", "ours"),
        (
            "1902",
            f"{BLOCKED_FOR_NONE}; auto all; train 2 even; wait 40m",
            "corberon",
            "bull",
            "ours",
        ),
        ("1902", f"{TWO_OUT}; fault chexbres away; wait 20m", "corberon", "bulletin", "24"),
        ("1902", "auto all; train 1 odd works; until rest", "corberon", "bulletin|close", "21"),
        ("1938", "puidoux points 19 reverse", "puidoux", "points", "1938:VI.2"),
        ("1938", "puidoux light off", "puidoux", "light", "1938:III.5"),
        ("1938", "puidoux inspect fuses", "puidoux", "inspect", "1938:III.4"),
        ("1902", "cut palezieux corberon; mend palezieux corberon", "corberon", "wire", "ours"),
        ("1917", TRIED, "puidoux", "points", "1935:II"),
        ("1917", NEEDLESS_WARNING, "puidoux", "warn", "ours"),
        ("1938", "puidoux padlock on; puidoux shunt begin", "puidoux", "padlock|shunt", "ours"),
    ],
)
def test_an_act_is_cited_under_the_procedure_that_it_serves(year, steps, post, acts, article):
    entries = Railway(year)(steps).simulation.registers[post]
    assert {e.article for e in entries if re.match(acts, " ".join(e.words))} == {article}


ENGINE_WAITS = "auto all; train 1 odd banked-{}; until corberon window 2 red; manual corberon"
BY_NIGHT = "palezieux night; chexbres night; palezieux isolate even; train 2 even night"


@pytest.mark.parametrize(
    ("steps", "kind", "article"),
    [
        (
            f"{ENGINE_WAITS.format('onward')}; until corberon window 2 white; corberon open odd",
            "opened-for-engine",
            "20",
        ),
        (
            f"{ENGINE_WAITS.format('return')}; palezieux ring corberon 1; corberon disc close",
            "disc-before-train",
            "20",
        ),
        (
            "auto palezieux; train 2 even works; corberon open even; wait 6m"
            "; corberon bulletin even",
            "left-open-for-works",
            "21",
        ),
        (
            "auto palezieux; train 2 even; wait 2m; manual palezieux; train 1 odd wrong-line"
            "; chexbres telegraph odd ask; palezieux telegraph odd clear",
            "false-line-clear",
            "22",
        ),
        (f"{BY_NIGHT}; palezieux dispatch even", "sent-without-line-clear", "ours"),
        (
            f"{BY_NIGHT}; palezieux dispatch even; wait 2m; palezieux telegraph even ask"
            "; chexbres telegraph even clear",
            "false-line-clear",
            "ours",
        ),
    ],
)
def test_a_slip_is_cited_under_the_rule_that_it_breaks(steps, kind, article):
    posts = Railway()(steps).simulation.posts.values()
    slips = sorted((s for p in posts for s in p.readings().lineside.slips), key=lambda s: s.time)
    assert (slips[-1].kind, slips[-1].article) == (kind, article)


@pytest.mark.parametrize(
    ("posts", "article"), [(["corberon"], "ours"), (["corberon", "chexbres", "palezieux"], "19")]
)
def test_only_the_morning_ends_night_service_under_art_19(posts, article):
    corberon = Railway()(*(f"{post} night" for post in posts)).simulation.posts["corberon"]
    assert [d.article for d in corberon.readings().duties if d.reason == "day"] == [article]


def test_a_hint_cites_what_its_entry_will():
    work = Railway("1938")("auto all; train 11 odd; until puidoux contact A white; manual puidoux")
    (hint,) = (d for d in work.simulation.posts["puidoux"].readings().duties if d.reason == "close")
    assert hint.article == work("puidoux close A").simulation.registers["puidoux"][-1].article


def test_1917_art_1_a_train_that_leaves_by_d_is_not_said_to_arrive():
    work = Railway("1917")("auto all; train 72 even branch; until rest")
    assert "for Vevey" in plain_row(work.line, "host", work.simulation.registers["host"][-1])


@pytest.mark.parametrize(("year", "form"), [("1917", " (form II B 111)"), ("1938", "")])
def test_only_1917_has_a_form_for_irregularities(year, form):
    work = Railway(year)("fault puidoux trailed 1/2; puidoux report irregularity")
    row = plain_row(work.line, "puidoux", work.simulation.registers["puidoux"][-1])
    assert f"Irregularity{form}: points 1/2 trailed" in row


def test_a_reader_is_told_that_a_rule_is_ours():
    work = Railway()(EMPTY)
    advice = next(e for e in work.simulation.registers["corberon"] if e.words[0] == "advise")
    assert plain_row(work.line, "corberon", advice).endswith("is empty  (our rule)")


def test_art_19_is_cited_for_a_disc_that_stands_open_by_night_and_not_for_the_last_day_train():
    night, day = (
        "; ".join(f"{post} {word}" for post in ("chexbres", "corberon", "palezieux"))
        for word in ("night", "day")
    )
    work = Railway()(f"auto all; train 11 odd; wait 2m; {night}; wait 30m; {day}; until rest")
    register = work.simulation.registers["palezieux"]
    disc = [(e.words[0], e.article) for e in register if e.words[1:] == ("odd",)]
    assert [act for act in disc if act[0] in ("open", "close")] == [
        ("open", "18"),
        ("close", "18"),
        ("open", "19"),
        ("close", "19"),
    ]
