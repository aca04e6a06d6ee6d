"""Automatic keepers under faults: no section holds two trains, and every train comes in."""

from collections import Counter
from random import Random

import pytest
from railway import Railway, given, stored

from blockline.host.pace import brisk_speed
from blockline.host.state import Booking
from blockline.sim.scenario import built_in_service, draw_faults, failings, work_day
from blockline.views.entries import hint, sentence
from protocol.clock import MORNING
from protocol.line.load import load_line
from protocol.messages import Request, Sighting, TrackEvent
from protocol.parsers import keeper_parser
from protocol.readings import Hint
from stations.inputs import FromTrack
from stations.keeper import duties, without_block
from tools.sweep import SERVICE, spells


def dithering(simulation):
    """Acts that a keeper repeats within one minute, as no person would."""
    acts = Counter(
        (post, entry.words, entry.time // 60)
        for post, entries in simulation.registers.items()
        for entry in entries
        if entry.by == "auto"
    )
    return [act for act, times in acts.items() if times > 3]


def test_a_sample_of_the_sweep_keeps_both_properties(line):
    for spell in list(spells(line))[::47]:
        day = work_day(line, SERVICE, [spell])
        assert (failings(day), dithering(day)) == ([], []), spell


# After the first few, each seed once showed a fault of its own kind.
@pytest.mark.parametrize(
    ("year", "seeds"),
    [("1902", [*range(8), 35, 89, 262, 371, 670]), ("1917", range(4)), ("1938", range(3))],
)
@pytest.mark.slow
def test_days_under_random_faults_end_safe_and_at_rest(year, seeds):
    line = load_line(year)
    service = built_in_service(line)
    for seed in seeds:
        day = work_day(line, service, draw_faults(line, service, seed))
        assert (failings(day), dithering(day)) == ([], []), seed


def test_those_checks_can_fail(line, monkeypatch):
    monkeypatch.setattr(without_block, "_caution", lambda s: ())
    found = (
        failings(work_day(line, SERVICE, [spell]))
        for spell in list(spells(line))[1::20]
        if spell.fault.fault.verb == "cut"
    )
    assert any(kind == "not-in" for failing in found for kind, _ in failing)


@pytest.mark.parametrize("year", ["1902", "1938"])
def test_keepers_use_a_persons_commands_and_all_they_do_has_words(year, monkeypatch):
    line, asked = load_line(year), set()

    def noting(post, state):
        found = list(duties.intentions(post, state))
        asked.update((post, Hint(d.reason, d.article, d.command.words)) for d in found)
        return found

    monkeypatch.setattr("stations.post.intentions", noting)
    service = built_in_service(line)
    days = [work_day(line, service, draw_faults(line, service, seed)) for seed in range(3)]
    assert len({duty.reason for _, duty in asked}) > 20
    for post, duty in asked:
        assert keeper_parser(line, post).read(duty.command) == duty.command
        assert hint(line, post, duty).text("fr") != hint(line, post, duty).text("en")
    for words in {e.words for day in days for post in line.posts for e in day.registers[post]}:
        assert sentence(line, "corberon", words, "fr") != sentence(line, "corberon", words, "en")


@pytest.mark.parametrize("seed", range(6))
def test_a_person_and_the_automatic_keeper_can_change_places_at_any_moment(seed):
    work, random = Railway()("auto all; train 11 odd banked-return; train 12 even"), Random(seed)
    simulation = work.simulation
    simulation.ask("host", "run")
    for _ in range(150):
        post = random.choice(list(simulation.posts))
        simulation.send(post, "manual")
        for duty in simulation.posts[post].readings().duties[:1]:
            if duty.at <= simulation.now:  # the person follows the hint, perhaps only in part
                part = f" {random.randint(1, 8)}" if duty.command[0] == "block" else ""
                simulation.ask(post, " ".join(duty.command) + part)
        simulation.run(simulation.now + random.uniform(0, 15))
        simulation.send(post, "auto")
    simulation.ask("host", "pause")
    work("until rest; expect safe")


def test_keepers_work_from_the_apparatus_when_they_see_no_train():
    work = Railway()("auto corberon; auto chexbres; palezieux open even; palezieux treadle even")
    work("auto palezieux; until corberon arm even clear; corberon contact 1")
    work("until chexbres arm even clear; chexbres contact 1; until rest")


def test_a_post_is_never_told_the_cause_of_a_fault():
    work = Railway()
    before = stored(work)
    work("fault corberon contact 1; fault corberon bell 1a; fault palezieux treadle even")
    assert stored(work) == before


def test_a_driver_waits_until_the_post_has_heard_of_every_train():
    work = Railway()("train 12 even; train 14 even; palezieux open even; wait 20s")
    work("kill palezieux; wait 10m; expect section palezieux corberon even 0")
    work("start palezieux; wait 3m; expect section palezieux corberon even 1")


def test_a_brisk_clock_hurries_only_while_no_person_has_a_duty():
    work = Railway()("auto palezieux; auto chexbres; train 12 even")

    def speed():
        posts = [box.readings() for box in work.simulation.posts.values()]
        return brisk_speed(posts, work.simulation.now, trains_out=True)

    assert speed() == 40
    work("until corberon window 1a red")
    assert speed() == 1
    work("corberon ring palezieux 2; corberon open even; wait 4m")
    assert speed() == 6
    work.simulation.posts["corberon"].jobs.ask(Request("ring chexbres 3", by_hand=True))
    work.simulation.send("corberon", "manual")
    assert speed() == 1


def switched_day(seed):
    """Block posts are switched out and in whenever they can be, among the other faults."""
    line, random = load_line("1938"), Random(seed)
    service = built_in_service(line)
    switches = [
        (time, given(post, f"switch {way}", line))
        for post in ("la-conversion", "grandvaux", "corberon")
        for at in (random.choice(service).departs + random.uniform(-60, 900) for _ in range(8))
        for way, time in (("out", at), ("in", at + random.uniform(0, 7200)))
    ]
    return work_day(line, service, draw_faults(line, service, seed), switches)


def night_day(seed):
    """The last day trains, a night's service and the first of the morning, with faults."""
    line = load_line("1902")
    trains = zip(
        (0, 2, 70, 72, 80, 110, 230, 235),
        ["ordinary"] * 2 + ["night"] * 4 + ["ordinary"] * 2,
        strict=True,
    )
    service = [
        Booking(str(n), "odd" if n % 2 else "even", MORNING + 60 * m, kind)
        for n, (m, kind) in enumerate(trains, 1)
    ]
    night = [
        (MORNING + time, given(post, service))
        for post in line.posts
        for service, time in (("night", 600), ("day", 12_000))
    ]
    return work_day(line, service, draw_faults(line, service, seed), night)


@pytest.mark.parametrize(
    ("day", "seeds"), [(switched_day, range(3)), (night_day, [*range(8), 83, 339])]
)
def test_switching_and_night_service_hold_under_faults_too(day, seeds):
    for seed in seeds:
        worked = day(seed)
        assert (failings(worked), dithering(worked)) == ([], []), seed


def test_art_11_a_vertical_arm_cuts_off_its_treadle():
    work = Railway()("corberon isolate even; corberon treadle even; corberon restore even")
    work("never corberon treadle; corberon treadle even; saw corberon treadle even")


@pytest.mark.parametrize("announcement", ["ring corberon 1", "block even"])
def test_art_20_no_engine_crosses_before_a_train_that_is_announced(announcement):
    work = Railway()("auto chexbres; auto corberon; train 11 odd banked-return")
    work("until corberon contact odd white", f"palezieux {announcement}", "wait 3m")
    work("saw corberon block odd; never corberon disc close; auto all; until rest; expect safe")


def test_art_20_the_key_comes_out_at_once_though_another_engine_will_need_it():
    work = Railway()("auto all; train 11 odd banked-return; train 13 odd banked-return; wait 7m")
    work("train 12 even; until rest")
    acts = [e.words[-1] for e in work.simulation.registers["corberon"] if e.words[0] == "key"]
    assert acts == ["in", "out"] * 2


@pytest.mark.parametrize("way", ["odd", "even"])
def test_1917_art_6d_the_branchs_handles_go_back_only_once_its_train_is_in_or_out(way):
    work = Railway("1917")("auto all", f"train 71 {way} branch", "until rest")
    registers = work.simulation.registers
    restored = next(e.time for e in registers["puidoux"] if e.words[-1] == "restore")
    arrived = next(e.time for e in registers["host"] if "arrived" in e.words)
    assert (restored > arrived) == (way == "odd")
    work("saw puidoux train 71 cleared; saw puidoux route")


@pytest.mark.parametrize(
    ("way", "signal", "mishap"),
    [("odd", "C", "fault puidoux stray C"), ("even", "D", "puidoux close D")],
)
def test_1917_art_5_a_sound_signal_of_the_branch_is_cleared_again(way, signal, mishap):
    work = Railway("1917")(f"train 71 {way} branch; puidoux route {signal.lower()} set")
    work(f"puidoux open {signal}", mishap, "auto all; until rest; never puidoux bulletin")
    assert work.words("puidoux").count(f"open {signal}") == 2


def test_1917_art_14_a_failed_signal_of_the_branch_is_not_tried_again():
    work = Railway("1917")("auto all; fault puidoux signal C; train 71 odd branch; until rest")
    assert work("saw puidoux bulletin C").words("puidoux").count("open C") == 1


def test_art_19_and_24_a_vertical_arm_stays_so_for_a_banked_train():
    work = Railway()("auto all; palezieux night; corberon night; chexbres night; wait 2m")
    work("train 11 odd banked-return; until train 11 arrived; never corberon restore")


def test_art_3_every_stopped_train_is_reported_however_many():
    work = Railway()
    corberon = work.simulation.posts["corberon"]
    for n in range(1, 15):
        sighting = Sighting("even", str(n), n, "ordinary", "standing")
        corberon.apply(FromTrack("world", TrackEvent(n, sighting=sighting)))
    work("corberon report stopped; corberon report stopped")
    reported = [words.split()[2:] for words in work.words("corberon")[-2:]]
    assert [*reported[0], *reported[1]] == [str(n) for n in range(1, 15)]


def test_1938_iii_5c_the_light_stays_off_at_night_until_a_train_or_the_morning_comes():
    work = Railway("1938")("auto all; puidoux night; wait 1m; puidoux light off; wait 10m")
    work("expect puidoux light off; train 11 odd; until puidoux light night")
    work("expect puidoux arm A stop; puidoux light off; puidoux day; until puidoux light day")


def test_art_15_a_flap_stays_down_only_for_bell_1_and_until_its_train_has_come():
    work = Railway()("auto all; train 12 even; until corberon arm even clear; wait 20s")
    work("expect palezieux flap 1 up; saw palezieux bell 1 2; expect corberon flap 1a down")
    work("until rest; saw corberon train 12 passed; saw corberon flap 1a within 1m")


@pytest.mark.parametrize(
    ("year", "direction", "cranks"),
    [("1917", "odd", ["Ap", "A", "E"]), ("1938", "even", ["Fp", "F", "B"])],
)
def test_1917_art_7_the_exit_stays_clear_for_a_through_train_that_is_slow(year, direction, cranks):
    work = Railway(year)(
        f"auto all; train 5 {direction} through; until puidoux arm {cranks[0]} clear"
    )
    done = work("fault train 5 stalled; wait 5m; cure train 5 stalled; until rest").words("puidoux")
    assert [words for words in done if words.startswith("close")] == [f"close {c}" for c in cranks]
    work("never puidoux bulletin")


def test_art_22_line_clear_waits_for_the_train_that_is_out_and_no_other_follows_it():
    work = Railway()("auto all; train 2 even; train 4 even; wait 2m; train 1 odd wrong-line")
    registers = work("until rest").simulation.registers
    moved = {e.words[:2]: e.time for e in registers["host"]}
    given = next(e for e in registers["palezieux"] if e.words == ("telegraph", "odd", "clear"))
    come = next(e for e in registers["chexbres"] if e.words[:3] == ("train", "2", "cleared"))
    assert come.time <= given.time <= moved["started", "1"] < moved["started", "4"]
