"""Each row of the tables of commands and train events, with its article of 1902.

            Chexbres                Corbéron               Palézieux
odd   →     window 2 ─────────────  2a │ 2 ───────────────  window 2
even  ←     window 1 ─────────────  1  │ 1a ──────────────  window 1
"""

import pytest
from railway import EVEN_IN_FIRST_SECTION, EVEN_PAST_CORBERON, ODD_PAST_CORBERON, Railway

CROSSOVER = "corberon disc close; corberon crossover reverse"
ENGINE_DUE = f"{ODD_PAST_CORBERON}; corberon key odd in; corberon block odd alone"
SECTION_AHEAD_FREED = "palezieux release odd; palezieux block odd"


@pytest.fixture
def work():
    return Railway()


def test_art_16_at_rest_all_is_white_and_at_stop_but_corberons_disc(work):
    work("expect rest; expect corberon disc open; expect corberon contact even red")


def test_art_10_open_needs_a_white_window_ahead(work):
    work("palezieux open even; expect palezieux arm even clear; expect palezieux winch even clear")
    work.refuses("palezieux open even", "already-open", "17")
    work("palezieux close even; palezieux block even")
    work.refuses("palezieux open even", "section-blocked", "10")


def test_art_9_open_needs_the_lever_up(work):
    work("chexbres block odd 1").refuses("chexbres open odd", "lever-down", "9")


def test_open_needs_the_post_ahead_heard_since_the_start(work):
    work("kill corberon; palezieux open even; kill chexbres; start chexbres")
    work.refuses("chexbres open odd", "not-heard", "ours")
    work("chexbres open even; start corberon; chexbres open odd")


def test_art_20_open_odd_needs_the_crossover_normal(work):
    work(CROSSOVER).refuses("corberon open odd", "crossover-reversed", "20")
    work("corberon open even")


def test_art_25_moving_the_winch_under_a_vertical_arm_dislocates_it(work):
    work("palezieux isolate even; palezieux open even")
    work("expect palezieux arm even stop; expect palezieux winch even stop")
    work("expect palezieux latch even free")
    work.refuses("palezieux open even", "dislocated", "25")
    work.refuses("palezieux isolate even", "dislocated", "25")


def test_art_25_repair_makes_the_signal_work_again(work):
    work.refuses("palezieux repair even", "not-dislocated", "25")
    work("palezieux isolate even; palezieux open even; palezieux repair even; palezieux open even")
    work("expect palezieux arm even clear")


def test_art_25_close_latches_a_semaphore_train_or_no_train(work):
    work.refuses("chexbres close odd", "already-closed", "18")
    work("chexbres open odd; chexbres close odd; expect chexbres arm odd stop")
    work.refuses("chexbres open odd", "winch-latched", "25")


def test_art_19_close_never_latches_a_stations_disc(work):
    work("chexbres open even; chexbres close even; chexbres open even")


def test_art_9_block_moves_the_sector_turn_by_turn_at_both_ends(work):
    for turn in range(1, 8):
        work(f"palezieux block even 1; expect corberon sector 1a {turn}")
        work(f"expect palezieux sector 1 {turn}; expect palezieux window 1 part")
    work("palezieux block even 20; expect corberon sector 1a 8; expect palezieux lever even up")


def test_art_17_block_frees_the_section_in_rear_and_blocks_the_one_ahead(work):
    work(EVEN_PAST_CORBERON, "corberon block even 7; expect corberon contact even white")
    work("expect corberon latch even latched; corberon block even")
    work("expect palezieux window 1 white; expect chexbres window 1 red")
    work("expect corberon contact even red; expect corberon latch even free")


def test_art_18_block_needs_the_winch_at_stop(work):
    work("chexbres open odd; chexbres treadle odd")
    work.refuses("chexbres block odd", "winch-clear", "18")


def test_art_25_block_needs_a_white_window_ahead(work):
    work(EVEN_IN_FIRST_SECTION).refuses("palezieux block even", "section-blocked", "25")


def test_art_25_block_needs_the_post_in_rear_to_have_blocked(work):
    work("corberon release even; palezieux block even 7")
    work.refuses("corberon block even", "rear-not-blocked", "25")


def test_art_12_block_needs_the_small_window_white(work):
    work(EVEN_IN_FIRST_SECTION).refuses("corberon block even", "no-contact", "12")


def test_art_24_block_needs_every_wire_live_even_to_carry_on(work):
    work(EVEN_PAST_CORBERON, "cut corberon chexbres even")
    work.refuses("corberon block even", "wire-ahead-dead", "24")
    work("mend corberon chexbres; corberon block even 3; cut palezieux corberon even")
    work.refuses("corberon block even", "wire-in-rear-dead", "24")
    work("mend palezieux corberon even; corberon block even; expect chexbres window 1 red")


def test_art_9_block_gives_the_turns_made_when_the_wire_dies(work):
    simulation = work("wait 1s").simulation
    simulation.ask("host", "run")
    simulation.send("palezieux", "block even")
    simulation.run(simulation.now + 0.8)
    simulation.send("host", "cut palezieux corberon")
    reply = simulation.ask("palezieux", "flap 1")  # it waits behind the crank, so both have replied
    assert reply.code == "flap-up"
    broken_off = simulation.replies.pop()
    assert (broken_off.ok, broken_off.turns, broken_off.code) == (False, 3, "wire-ahead-dead")
    assert broken_off.message.startswith("Turns made: 3.")


def test_art_20_block_alone_moves_the_section_ahead_only(work):
    work(ODD_PAST_CORBERON).refuses("corberon block odd alone", "no-key", "20")
    work("corberon key odd in; cut chexbres corberon odd; corberon block odd alone 4")
    work.refuses("corberon block odd", "lever-down-alone", "20")
    work("corberon block odd alone; expect palezieux window 2 red; expect corberon window 2a red")
    work.refuses("corberon block odd alone", "section-blocked", "25")


def test_art_20_block_alone_needs_the_winch_at_stop_the_contact_and_its_wire(work):
    work("corberon key even in").refuses("corberon block even alone", "no-contact", "12")
    work("corberon open even; corberon contact 1")
    work.refuses("corberon block even alone", "winch-clear", "17")
    work("corberon close even; cut corberon chexbres")
    work.refuses("corberon block even alone", "wire-ahead-dead", "24")


def test_art_20_the_key_goes_in_and_out_only_with_the_lever_up(work):
    work(ODD_PAST_CORBERON).refuses("corberon key odd out", "key-already-out", "20")
    work("corberon key odd in").refuses("corberon key odd in", "key-already-in", "20")
    work("corberon block odd 1").refuses("corberon key odd out", "lever-down", "9")
    work.refuses("corberon block odd alone", "lever-down", "9")
    work("corberon block odd; expect chexbres window 2 white; corberon key odd out")


@pytest.mark.parametrize(
    ("ring", "heard"),
    [
        ("palezieux ring corberon 1", "corberon bell 1a 1"),
        ("corberon ring palezieux 2", "palezieux bell 1 2"),
        ("corberon ring palezieux 3", "palezieux bell 2 3"),
        ("corberon ring palezieux 3 even", "palezieux bell 1 3"),
        ("corberon ring chexbres 2", "chexbres bell 2 2"),
    ],
)
def test_art_14_ring_sounds_the_bell_of_its_wire_and_moves_no_window(work, ring, heard):
    post, _, window, _ = heard.split()
    work(ring, f"expect {heard}; expect {post} flap {window} down")
    work(f"expect {post} window {window} white")


def test_art_7_ring_on_a_dead_wire_is_never_heard(work):
    work("cut palezieux corberon; palezieux ring corberon 1; mend palezieux corberon; wait 1m")
    work("expect corberon bell 1a none; expect corberon flap 1a up")


def test_art_15_flap_goes_up_and_the_bell_reads_none(work):
    work.refuses("corberon flap 1a", "flap-up", "15")
    work("palezieux ring corberon 1; corberon flap 1a")
    work("expect corberon flap 1a up; expect corberon bell 1a none")


def test_art_24_release_breaks_the_seal_and_whitens_the_small_window(work):
    work("chexbres release even; expect chexbres seal even broken")
    work("expect chexbres contact even white")
    assert work.simulation.ask("chexbres", "release odd").code == "bad-input"


def test_art_22_release_at_corberon_even_frees_lever_1a_and_the_disc(work):
    work(CROSSOVER, "corberon crossover normal; corberon release even; corberon disc open")
    work(EVEN_IN_FIRST_SECTION, "corberon block even")


def test_reseal_needs_a_broken_seal(work):
    work.refuses("chexbres reseal even", "seal-intact", "ours")
    work("chexbres release even; chexbres reseal even; expect chexbres seal even intact")


def test_art_11_isolate_sets_the_arm_vertical_and_the_treadle_out_of_action(work):
    work("palezieux isolate even; palezieux treadle even; expect palezieux arm even vertical")
    work.refuses("palezieux isolate even", "already-vertical", "11")
    work("chexbres open odd; chexbres treadle odd")
    work.refuses("chexbres isolate odd", "winch-clear", "25")


def test_art_19_restore_brings_a_vertical_arm_to_stop(work):
    work.refuses("corberon restore odd", "not-vertical", "19")
    work("corberon isolate odd; corberon restore odd; expect corberon arm odd stop")


def test_art_20_disc_close_needs_window_1a_white(work):
    work("palezieux block even 1").refuses("corberon disc close", "disc-locked-open", "20")
    closed = Railway()("corberon disc close; expect corberon disc closed")
    closed.refuses("corberon disc close", "disc-already-closed", "20")


def test_art_20_disc_open_needs_the_engine_gone_and_all_put_back(work):
    work.refuses("corberon disc open", "disc-already-open", "20")
    work(CROSSOVER).refuses("corberon disc open", "disc-locked", "20")
    work("corberon open even; corberon contact 1").refuses(
        "corberon disc open", "winch-clear", "20"
    )
    work("corberon close even").refuses("corberon disc open", "crossover-reversed", "20")
    work("corberon crossover normal; corberon disc open; expect corberon disc open")


def test_art_20_crossover_reverse_needs_the_disc_closed_and_the_odd_winch_at_stop(work):
    work.refuses("corberon crossover reverse", "disc-open", "20")
    work("corberon disc close; corberon open odd")
    work.refuses("corberon crossover reverse", "winch-clear", "20")
    work("corberon close odd; corberon crossover reverse; expect corberon crossover reversed")
    work.refuses("corberon crossover reverse", "crossover-already-reversed", "20")


def test_art_20_crossover_normal_needs_it_reversed(work):
    work.refuses("corberon crossover normal", "crossover-already-normal", "20")
    work(CROSSOVER, "corberon crossover normal; expect corberon crossover normal")


def test_resume_is_only_for_a_post_out_of_step(work):
    work.refuses("corberon resume", "in-step", "ours")


def test_art_11_treadle_drops_a_clear_arm_and_leaves_the_winch(work):
    work("chexbres treadle odd; chexbres open odd; expect chexbres arm odd clear")
    work("chexbres treadle odd; expect chexbres arm odd stop; expect chexbres winch odd clear")
    assert work.simulation.ask("corberon", "treadle odd").code == "bad-input"


def test_art_12_a_stations_contact_needs_its_disc_open_and_its_window_not_white(work):
    work("chexbres open even; chexbres contact 1; expect chexbres contact even red")
    work("chexbres close even", EVEN_PAST_CORBERON, "corberon block even 1")
    work("chexbres contact 1; expect chexbres contact even red")
    work("chexbres open even; chexbres contact 1; expect chexbres contact even white")


def test_art_12_contact_1_at_corberon_needs_the_even_winch_clear(work):
    work("corberon disc close; corberon contact 1; expect corberon contact even red")
    work.refuses("corberon disc open", "disc-locked", "20")
    work("corberon open even; corberon contact 1; expect corberon contact even white")


def test_art_12_contact_1a_lets_go_of_lever_1a(work):
    work(CROSSOVER, "corberon crossover normal", EVEN_PAST_CORBERON)
    work.refuses("corberon block even", "lever-held", "ours")
    work("corberon contact 1a; corberon block even")


def test_art_12_contact_2_at_corberon_needs_the_odd_winch_clear(work):
    work("corberon contact 2; corberon contact 2a; expect corberon contact odd red")
    work("corberon open odd; corberon contact 2a; expect corberon contact odd red")
    work("corberon contact 2; expect corberon contact odd white")


@pytest.mark.parametrize("contact", ["2", "2a"])
def test_art_20_contacts_2_and_2a_work_while_an_engine_is_due(work, contact):
    work(ENGINE_DUE, SECTION_AHEAD_FREED, "expect corberon contact odd red")
    work(f"corberon contact {contact}; corberon block odd")
    work(f"corberon contact {contact}; expect corberon contact odd red")


def test_art_20_no_engine_is_due_if_window_2a_was_not_red(work):
    work("corberon open odd; corberon contact 2; corberon close odd; corberon key odd in")
    work("corberon block odd alone; corberon contact 2a; expect corberon contact odd red")


def test_art_6_bulletins_are_numbered_and_need_a_standing_train(work):
    work.refuses("palezieux bulletin even", "no-train", "6")
    work("train 12 even; train 14 even; wait 5m; expect train 12 waiting")
    work.refuses("palezieux dispatch even", "signal-rules", "24")
    work("palezieux bulletin even; wait 1m; palezieux bulletin even caution; wait 1m")
    work("saw palezieux bulletin even normal 12 1; saw palezieux bulletin even caution 14 2")


def test_art_24_a_train_at_caution_stops_short_of_the_one_ahead(work):
    work("train 12 even; train 14 even; palezieux open even; wait 3m; fault train 12 stalled")
    work("palezieux bulletin even caution; wait 20m; expect section palezieux corberon even 2")
    ahead, behind = work.simulation.host.trains().trains
    assert 0.1 <= round(behind.km - ahead.km, 3) <= 0.125
    work("expect safe")


def test_art_1_a_plain_bulletin_into_an_occupied_section_is_an_incident(work):
    work("train 12 even; train 14 even; palezieux open even; wait 1m; palezieux bulletin even")
    work("wait 1m")
    assert "two-trains palezieux corberon even 12 14" in work.words("host")


def test_trains_take_the_real_distances_at_their_speeds(work):
    work("auto all; train 11 odd; train 12 even; until rest")
    times = {e.words[:2]: e.time for e in work.simulation.registers["host"]}
    assert times["arrived", "11"] - times["started", "11"] == pytest.approx(8.5 / 30 * 3600)
    assert times["arrived", "12"] - times["started", "12"] == pytest.approx(8.5 / 50 * 3600)


def test_art_1_2_4_8_and_11_the_line_is_laid_out_as_the_text_says(line):
    def laid(direction):
        return [
            (
                i.post,
                round(abs(i.signal_at) - 1000 * line.posts[i.post].km),
                i.treadle,
                i.ahead.name,
            )
            for i in line.track(direction)
            if i.ahead
        ]

    assert line.posts["corberon"].km == 16.509
    assert laid("odd") == [("chexbres", 290, True, "2"), ("corberon", -60, False, "2")]
    assert laid("even") == [("palezieux", -440, True, "1"), ("corberon", -60, True, "1")]
    assert [line.track(way)[1].rear.name for way in ("odd", "even")] == ["2a", "1a"]
