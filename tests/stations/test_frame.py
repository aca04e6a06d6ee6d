"""The Puidoux frame. Names cite the instruction of 1917, unless they say 1938.

→ ──Ap─A──────────6a──────────────E───────── I   →
← Grandvaux ─B──2─────────────────────F─Fp── II  ← Corbéron
               ╲
Vevey ──C──D────1─────────────── III
"""

import pytest
from railway import Railway

from blockline.views.entries import plain_row
from protocol.line.frame import load_frame

THROUGH = "puidoux route a set; puidoux route e set; puidoux open A; puidoux open E"


@pytest.fixture
def work():
    return Railway("1917")


@pytest.fixture
def later():
    return Railway("1938")


@pytest.mark.parametrize("year", ["1917", "1938"])
def test_art_3_eleven_levers_six_handles_eight_cranks_and_four_fields(year):
    frame = load_frame(f"puidoux-{year}")
    assert sum(not points.by_hand for points in frame.points.values()) == 11
    assert len({route.handle for route in frame.routes.values()}) == 6
    assert len(frame.signals) == 8
    fields = {signal.window: name for name, signal in frame.signals.items() if signal.window}
    assert fields == {"1": "A", "2": "B", "3": "E", "4": "F"}


def test_art_4_at_rest_levers_are_free_and_cranks_are_locked(work):
    work("expect rest; expect chexbres locking 6a/8 free; puidoux points 5b reverse")
    work.refuses("puidoux points 5b reverse", "points-already", "1917:4")
    for signal in "ABCDEF":
        work.refuses(f"puidoux open {signal}", "no-route", "1917:5")


def test_art_5_a_route_needs_its_points_normal_and_then_locks_them(work):
    work("puidoux points 6a/8 reverse").refuses("puidoux route a set", "points-wrong", "1917:5")
    work("puidoux points 6a/8 normal; puidoux route a set; expect puidoux route a set")
    work.refuses("puidoux points 6a/8 reverse", "points-locked", "1917:5")
    assert not any(route.reversed for route in load_frame("puidoux-1917").routes.values())


def test_art_5_an_open_crank_locks_its_handle_even_when_the_arm_has_fallen(work):
    work("puidoux route c set; puidoux open C; puidoux treadle C; expect puidoux arm C stop")
    work.refuses("puidoux route c restore", "crank-open", "1917:5")
    work("puidoux close C; puidoux route c restore")


def test_art_5_the_repetition_lock_wants_the_handle_worked_again(work):
    work("puidoux route d set; puidoux open D; puidoux close D")
    work.refuses("puidoux open D", "repetition", "1917:5")
    work("puidoux route d restore; puidoux route d set; puidoux open D")


def test_art_4_an_entry_keeps_its_track_red_until_an_exit_is_restored(work):
    work("puidoux route a set; puidoux route a restore; expect puidoux track I red")
    work.refuses("puidoux route a set", "track-entered", "1917:4")
    work("puidoux route e set; expect puidoux track I red; puidoux route e restore")
    work("expect puidoux track I white; puidoux route a set")


def test_art_4_an_exit_needs_no_entry_before_it(work):
    work("puidoux route b set; expect puidoux track II red; expect puidoux track I white")
    work("puidoux route b restore; expect puidoux track II white")


def test_art_4_the_branch_routes_exclude_each_other_and_repeat_freely(work):
    work("puidoux route c set").refuses("puidoux route d set", "route-conflict", "1917:4")
    work(*["puidoux route c restore; puidoux route c set"] * 2, "puidoux route c restore")
    work("puidoux route d set").refuses("puidoux route c set", "route-conflict", "1917:4")
    work(*["puidoux route d restore; puidoux route d set"] * 2)


@pytest.mark.parametrize(
    ("exit", "far"), [("E", "corberon window 2a"), ("B", "grandvaux window 1")]
)
def test_art_1_the_block_locks_the_exit_signals_too(work, exit, far):
    route = f"puidoux route {exit.lower()}"
    work(f"{route} set; puidoux open {exit}; puidoux close {exit}; puidoux block {exit}")
    work(f"expect {far} red; {route} restore; {route} set")
    work.refuses(f"puidoux open {exit}", "section-blocked", "1902:10")


@pytest.mark.parametrize(
    ("entry", "sent", "rear"),
    [
        ("A", "grandvaux block odd", "grandvaux window 2"),
        (
            "F",
            "palezieux block even; corberon release even; corberon block even",
            "corberon window 1",
        ),
    ],
)
def test_art_1_an_entry_signal_frees_its_section_like_a_disc(work, entry, sent, rear):
    work(sent).refuses(f"puidoux block {entry}", "no-contact", "1902:12")
    work(f"puidoux route {entry.lower()} set")
    work(*(f"puidoux {verb} {entry}" for verb in ("open", "contact", "close", "block")))
    work(f"expect {rear} white")


@pytest.mark.parametrize(("entry", "other"), ["AF", "FA"])
def test_art_1_distant_signals_follow_their_entry_signals(work, entry, other):
    work(f"puidoux route {entry.lower()} set; puidoux open {entry}")
    work(f"expect puidoux arm {entry}a clear; expect puidoux arm {other}a stop")
    work(f"puidoux close {entry}; expect puidoux arm {entry}a stop")


def test_1938_iii_4f_a_dead_lamp_darkens_the_repeater_of_a_closed_signal(later):
    later("fault puidoux lamp; expect puidoux repeater Aa dark")


def test_art_1_the_hipp_disc_is_good_for_200_clearings_and_due_at_150(work):
    cycle = "puidoux route a set; puidoux open A; expect puidoux arm Aa clear; puidoux close A"
    cycle += "; puidoux route a restore; puidoux route e set; puidoux route e restore"
    box = work(*[cycle] * 149).simulation.posts["puidoux"]
    assert not box.readings().duties
    assert [duty.reason for duty in work(cycle).simulation.posts["puidoux"].readings().duties] == [
        "wind"
    ]
    work(*[cycle] * 50, "puidoux route a set; puidoux open A")
    work("expect puidoux arm Aa stop; expect puidoux alarm ringing")
    work("puidoux wind; expect puidoux arm Aa clear; expect puidoux alarm silent")


@pytest.mark.parametrize(
    ("steps", "act"),
    [
        ("puidoux pedal 6a on; train 11 odd through", "open A"),
        ("puidoux route c set; puidoux pedal 1 on; train 71 odd branch", "open C"),
        ("puidoux pedal 1 on; fault puidoux points 1/2; train 82 even goods", "wedge"),
    ],
)
def test_art_6_a_vehicle_on_a_pedal_is_moved_before_its_points_are_used(later, steps, act):
    done = later(steps, "auto all; until rest").words("puidoux")
    assert next(w for w in done if w.startswith(("clear-pedal", act))).startswith("clear-pedal")
    assert any(words.startswith(act) for words in done)


@pytest.mark.parametrize(("pedal", "lever"), [("1", "1/2"), ("6a", "6a/8")])
def test_art_2_a_vehicle_on_a_pedal_holds_its_lever(work, pedal, lever):
    work(f"puidoux pedal {pedal} on").refuses(f"puidoux points {lever} reverse", "pedal", "1917:2")
    work(f"puidoux points 7a reverse; puidoux pedal {pedal} off; puidoux points {lever} reverse")


def test_art_7_a_passing_signal_needs_both_routes_and_both_cranks(work):
    work("puidoux route a set; puidoux open A").refuses("puidoux open Ap", "not-through", "1917:7")
    work("puidoux route e set").refuses("puidoux open Ad", "not-through", "1917:7")
    work("puidoux open E; puidoux open Ad; expect puidoux arm Ap clear")


def test_art_7_a_passing_signal_locks_the_exit_crank_but_not_the_entry(work):
    work(THROUGH, "puidoux open Ap").refuses("puidoux close E", "held-by-passing", "1917:7")
    work("puidoux close A; puidoux close Ap; puidoux close E")


def test_art_1_a_passing_signal_is_clear_only_while_the_exit_arm_is(work):
    work(THROUGH, "puidoux open Ap; puidoux treadle E")
    work("expect puidoux arm Ap stop; expect puidoux winch Ap clear")


def test_art_7_a_through_train_stops_if_the_passing_signal_is_closed_again(work):
    work("auto all; train 11 odd through; until puidoux arm Ap clear; manual puidoux")
    work("puidoux close Ap; wait 10m")
    assert "called 11 puidoux" in work.words("host")


def test_art_6_the_keeper_admits_no_train_to_an_occupied_track(work):
    work("auto all; fault corberon away; train 11 odd; train 13 odd; train 15 odd; wait 45m")
    work("expect section grandvaux puidoux odd 1; expect safe; cure corberon away; until rest")
    work("saw puidoux train 13 cleared E; saw puidoux train 15 passed A; expect safe")


@pytest.mark.parametrize(("way", "exit"), [("odd", "E"), ("even", "B")])
def test_art_8_an_exit_is_cleared_only_for_a_train_that_is_ready(work, way, exit):
    work(f"auto all; wait 2h; never puidoux open; train 1 {way}; until rest")
    words = work.words("puidoux")
    assert words.count(f"open {exit}") == 1
    assert words.index(f"open {exit}") > words.index(f"train 1 standing {exit}")


def test_the_plan_shows_left_hand_running_and_art_1s_discs():
    frame = load_frame("puidoux-1917")
    odd, even = (frame.tracks[frame.signals[entry].at[0]].row for entry in "AF")
    assert odd < even  # odd trains run to the right, so their left is up
    assert {name for name, signal in frame.signals.items() if signal.disc} == {"C", "Ap", "Fp"}


def test_1938_iii_the_register_uses_that_years_names_for_signals(later):
    later("fault puidoux filament; puidoux report irregularity", THROUGH, "puidoux open Ap")
    said = [plain_row(later.line, "puidoux", e) for e in later.simulation.registers["puidoux"]]
    assert "light signal A*" in "".join(said) and "Signal Ad opened" in said[-1]


def test_art_8_the_padlock_holds_the_cranks(work):
    work("puidoux route c set; puidoux padlock on").refuses("puidoux open C", "padlocked", "1917:8")
    work("puidoux padlock off; puidoux open C").refuses("puidoux padlock on", "crank-open", "ours")


def test_art_9_shunting_needs_every_handle_normal(work):
    work("puidoux route c set").refuses("puidoux shunt begin", "route-in-the-way", "1917:9")
    work("puidoux route c restore; puidoux shunt begin; puidoux points 7a reverse")
    work.refuses("puidoux route a set", "shunting", "1917:9")
    work("puidoux shunt end; puidoux route a set")


@pytest.mark.parametrize("signal", "BCE")
def test_art_10_any_axle_on_a_treadle_drops_its_arm(work, signal):
    work(f"puidoux route {signal.lower()} set; puidoux open {signal}; fault puidoux stray {signal}")
    work(f"expect puidoux arm {signal} stop; expect puidoux winch {signal} clear")


def test_art_10_a_repeater_shows_its_entry_signal_or_doubt(work):
    work("puidoux route c set; puidoux open C; expect puidoux repeater C clear")
    work("fault puidoux repeater C; expect puidoux repeater C doubtful; expect puidoux arm C stop")


def test_art_12_trailed_points_stop_their_routes_until_repaired(work):
    work(
        "puidoux route a set; puidoux open A; fault puidoux trailed 6a/8; expect puidoux arm A stop"
    )
    work("puidoux close A").refuses("puidoux route a restore", "points-trailed", "1917:12")
    work("fault puidoux trailed 1/2").refuses("puidoux route c set", "points-trailed", "1917:12")
    work("puidoux repair 1/2; puidoux route c set")


def test_art_13_uncoupled_points_are_wedged_for_each_position(work):
    work("fault puidoux points 1/2").refuses("puidoux points 1/2 reverse", "points-stiff", "1917:8")
    work.refuses("puidoux route c set", "points-stiff", "ours")
    work("puidoux uncouple 1/2").refuses("puidoux route c set", "points-unwedged", "1917:13")
    work("puidoux wedge 1/2 reverse").refuses("puidoux route c set", "points-unwedged", "1917:13")
    work("puidoux wedge 1/2 normal; puidoux route c set")
    work.refuses("puidoux wedge 1/2 reverse", "points-locked", "ours")


def test_art_14_a_train_passes_a_failed_entry_signal_only_once_the_points_are_seen(work):
    work("fault puidoux signal C; puidoux route c set; puidoux open C; puidoux close C")
    work("train 71 odd branch").refuses("puidoux bulletin C", "no-train-there", "1902:6")
    work("until train 71 standing").refuses("puidoux bulletin C", "not-inspected", "1917:14")
    work("puidoux inspect C; puidoux bulletin C; until train 71 arrived")


def test_art_15_a_fault_is_entered_even_when_it_has_been_mended(work):
    work.refuses("puidoux report irregularity", "no-irregularity", "1917:15")
    work("fault puidoux trailed 5b; puidoux repair 5b; puidoux report irregularity")
    assert work.words("puidoux")[-2:] == ["shear-pin 5b", "irregularity trailed 5b"]


@pytest.mark.parametrize("fault", ["treadle E", "contact A"])
def test_art_15_a_fault_of_the_block_is_entered_as_well_as_reported(work, fault):
    work(f"auto all; fault puidoux {fault}; train 11 odd; until rest")
    written = [words for words in work.words("puidoux") if words.startswith(("report f", "irreg"))]
    assert written == [f"report fault {fault[-1]}", f"irregularity block {fault[-1]}"]


def test_1938_ii_12_the_exit_from_track_5_holds_the_points_that_it_trails_through(later):
    later("puidoux points 13/16 reverse; puidoux points 10/11b reverse")
    later.refuses("puidoux route e56 set", "points-wrong", "1938:II.11")
    later("puidoux points 10/11b normal; puidoux route e56 set")
    later.refuses("puidoux points 10/11b reverse", "points-locked", "1938:II.12")


def test_1938_ii_2_the_exits_from_the_sidings_share_the_handles_of_b_and_e(later):
    later.refuses("puidoux route b8 set", "points-wrong", "1938:II.11")
    later("puidoux points 1/2 reverse; puidoux points 3/7b reverse; puidoux route b8 set")
    later("puidoux open B; expect puidoux track II white")
    later.refuses("puidoux route b set", "route-conflict", "1938:I.2")
    later("puidoux route a set; puidoux route a restore; puidoux points 13/16 reverse")
    later("puidoux route e56 set").refuses("puidoux route e set", "route-conflict", "1938:I.2")
    later("puidoux route e56 restore; expect puidoux track I red")


def test_1938_ii_2_a_driver_takes_the_arm_only_for_his_own_track(later):
    later(
        "puidoux route e set; puidoux open E; train 81 odd goods; wait 5m; expect train 81 waiting"
    )


def test_1938_iii_4_the_repeater_follows_the_light_signal(later):
    later("expect puidoux repeater Aa stop; puidoux route a set; puidoux open A")
    later("expect puidoux repeater Aa clear; expect puidoux pilot lit")


@pytest.mark.parametrize(
    ("fault", "arm", "repeater", "pilot", "part"),
    [
        ("filament", "clear", "dark", "lit", "lamp"),
        ("lamp", "stop", "stop", "lit", "lamp"),
        ("fuse", "stop", "stop", "lit", "fuse"),
        ("main-fuse", "stop", "dark", "dark", "main-fuse"),
    ],
)
def test_1938_iii_4_each_failure_of_the_light_rings_the_alarm(
    later, fault, arm, repeater, pilot, part
):
    later(
        f"puidoux route a set; puidoux open A; fault puidoux {fault}; expect puidoux alarm ringing"
    )
    later(f"expect puidoux arm Aa {arm}; expect puidoux repeater Aa {repeater}")
    later(f"expect puidoux pilot {pilot}; puidoux alarm off; expect puidoux alarm silent")
    later.refuses(
        f"puidoux replace {'fuse' if part == 'lamp' else 'lamp'}", "part-sound", "1938:III.4"
    )
    later(f"puidoux replace {part}; expect puidoux repeater Aa clear")


def test_1938_iii_5_the_light_is_switched_for_day_and_night_or_off(later):
    later("auto puidoux; puidoux night; until puidoux light night; manual puidoux")
    later("puidoux light off; expect puidoux repeater Aa dark")


@pytest.mark.parametrize("signal", "CD")
def test_1938_vi_2_signals_c_and_d_detect_points_19(later, signal):
    later(f"puidoux route {signal.lower()} set; puidoux points 19 reverse")
    later.refuses(f"puidoux open {signal}", "points-wrong", "1938:VI.2")
    later(f"puidoux points 19 normal; puidoux open {signal}")
    later.refuses("puidoux points 19 reverse", "points-locked", "1938:VI.2")


def test_1938_vi_5_the_derailer_is_on_the_track_that_points_20_lead_to(later):
    later(
        "expect puidoux derailer 10 on; expect puidoux derailer 11 off; puidoux points 20 reverse"
    )
    later("expect puidoux derailer 10 off; expect puidoux derailer 11 on")


def test_1938_ii_4_a_switched_out_post_passes_on_differences_and_bells(later):
    later("auto all; train 11 odd banked-return; until rest; manual all")  # its counters now differ
    later("corberon switch out; expect corberon arm even vertical; palezieux block even 3")
    later("expect puidoux sector 4 3; palezieux block even; palezieux ring corberon 3")
    later("expect puidoux bell 4 3; expect corberon bell 1a none")
    later.refuses("corberon open even", "switched-out", "1938:II.4")
    later.refuses("corberon switch in", "not-all-white", "ours")
    later("kill corberon; start corberon; puidoux release F; puidoux block F")
    later("expect palezieux window 1 white; corberon switch in; expect corberon arm even stop")


def test_1938_ii_4_switching_needs_the_post_at_rest_and_both_neighbours_word(later):
    later("palezieux open even").refuses("corberon switch out", "no-acknowledgement", "ours")
    later("kill lausanne").refuses("la-conversion switch out", "no-acknowledgement", "ours")
    later("grandvaux open odd").refuses("grandvaux switch out", "not-at-rest", "ours")


def test_1938_ii_4_lausanne_works_to_puidoux_through_two_posts_switched_out(later):
    later("la-conversion switch out; grandvaux switch out; auto all; train 11 odd; train 13 odd")
    later("train 12 even; until puidoux window 1 red; cut lausanne la-conversion; wait 40m")
    later("mend lausanne la-conversion; until rest; expect safe")
    later("saw lausanne dispatch odd 13; saw puidoux telegraph A restored; grandvaux switch in")


@pytest.mark.parametrize("mishap", ["puidoux route e restore", "fault puidoux trailed 15/17"])
def test_a_bulletin_is_good_only_while_its_route_is_set_and_sound(work, mishap):
    work("auto all; train 11 odd; until puidoux route e set; manual puidoux; puidoux bulletin E")
    work(mishap, "wait 10m; expect section puidoux corberon odd 0; auto puidoux; until rest")


def test_the_hipp_disc_counts_each_clearing_since_it_was_wound():
    work = Railway("1917")

    def clearings(steps):
        return work(steps).simulation.posts["puidoux"].readings().clearings

    assert clearings("puidoux route a set; puidoux open A") == 1
    assert clearings("puidoux wind") == 1  # it stands at clear
    assert clearings("puidoux close A; puidoux wind") == 0


def test_the_padlock_is_shown():
    Railway("1917")("expect puidoux padlock off; puidoux padlock on; expect puidoux padlock on")


def test_a_refusal_names_a_signal_as_its_year_does(later):
    later("puidoux route a set; puidoux route e set; puidoux open A; puidoux open E")
    assert "close Ad." in later("puidoux open Ap").simulation.ask("puidoux", "close E").message


def test_art_2_points_1_and_6a_are_drawn_facing_the_trains_that_enter(work):
    frame = work.line.posts["puidoux"].frame
    for route, points in (("c", "1/2"), ("a", "6a/8")):
        toe = min(frame.points[points].joins, key=lambda join: join[1])  # odd trains run right
        assert toe[0] == frame.routes[route].track
