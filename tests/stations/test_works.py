"""Works on points, under the PLM's rule of 1935."""

import pytest
from railway import Railway

from blockline.views.forms import as_text, declaration
from protocol.errors import BadInput

RULE = "1935:II"
DECLARE = "puidoux works declare 1/2 Rochat Dubois"


@pytest.fixture
def work():
    return Railway("1917")


def copies(work, number=None):
    post = work.line.posts["puidoux"]
    return as_text(declaration(post, work.simulation.registers["puidoux"], number)).split(
        "- - -", 1
    )


def test_nothing_is_done_without_a_declaration_made_on_free_points(work):
    work.refuses("puidoux works secure 1/2 normal", "no-works", RULE)
    work("puidoux route c set").refuses(DECLARE, "points-locked", "ours")


def test_the_keeper_no_longer_has_the_lever_and_a_restart_changes_nothing(work):
    work(DECLARE, "kill puidoux; start puidoux; expect puidoux works 1/2 declared")
    work.refuses("puidoux points 1/2 reverse", "not-secured", RULE)
    work.refuses("puidoux route c set", "not-secured", RULE)
    work("puidoux works secure 1/2 reverse; puidoux points 1/2 reverse")


def test_the_automatic_keeper_couples_the_agents_points_only_after_the_hand_back(work):
    work(DECLARE, "puidoux uncouple 1/2; puidoux wedge 1/2 normal; auto puidoux; wait 5m")
    work("expect puidoux blades 1/2 wedged; puidoux works hand-back 1/2; wait 1m")
    work("expect puidoux blades 1/2 sound; expect puidoux works 1/2 none")


def test_each_movement_needs_the_agents_word_a_stop_and_walking_pace(work):
    work(DECLARE, "puidoux works secure 1/2 normal; puidoux route c set; train 71 odd branch")
    work.refuses("puidoux open C", "not-warned", RULE).refuses(
        "puidoux warn C", "no-train-there", RULE
    )
    work("until train 71 standing; puidoux warn C; puidoux open C; wait 10s")
    assert work.simulation.host.trains().trains[0].kmh == 5
    work("puidoux close C; puidoux route c restore").refuses(
        "puidoux route c set", "not-secured", RULE
    )


def test_the_agents_word_passes_no_second_train_and_lapses_if_the_points_are_touched(work):
    work(DECLARE, "puidoux works secure 1/2 normal; puidoux uncouple 1/2; puidoux couple 1/2")
    work.refuses("puidoux route c set", "not-secured", RULE)
    work("puidoux works secure 1/2 normal; puidoux route c set; train 71 odd branch")
    work("until train 71 standing; puidoux warn C; puidoux open C; until train 71 arrived")
    work("puidoux close C; train 73 odd branch; until train 73 standing; puidoux inspect C")
    work.refuses("puidoux bulletin C", "one-movement", RULE)


def test_1938_vi_3_a_train_that_leaves_by_b_faces_points_2(work):
    work(f"{DECLARE} power; puidoux works hand-back 1/2")
    work("auto all; train 12 even through; until rest; saw puidoux warn B 30")


def test_uncoupling_an_electric_lock_needs_48_hours_notice_unless_urgent(work):
    work(DECLARE).refuses("puidoux works uncouple 1/2 urgent", "no-notice", RULE)
    work("puidoux works notice 1/2; wait 47h").refuses(
        "puidoux works uncouple 1/2", "short-notice", RULE
    )
    work("wait 1h; puidoux works uncouple 1/2; puidoux works recouple 1/2")
    work("puidoux works notice 1/2; puidoux works uncouple 1/2 urgent")


def test_the_electric_lock_has_its_own_hand_back(work):
    work(DECLARE, "puidoux works notice 1/2; puidoux works uncouple 1/2 urgent")
    work("puidoux works hand-back 1/2; puidoux works check 1/2")
    work("expect puidoux electric 1/2 uncoupled")
    assert all("Appareil électrique reste dételé" in copy for copy in copies(work))
    work("puidoux route f set; puidoux route b set; puidoux open F; puidoux open B")
    work.refuses("puidoux open Fp", "no-passing", "ours")
    work("puidoux works recouple 1/2; puidoux open Fp")


def test_1917_art_6c_no_exit_is_cleared_early_for_a_train_that_an_uncoupled_lock_will_stop(work):
    work(DECLARE, "puidoux works notice 1/2; puidoux works uncouple 1/2 urgent")
    work("puidoux works hand-back 1/2; puidoux works check 1/2")
    done = work("auto all; train 12 even through; until rest").words("puidoux")
    assert done.index("train 12 standing B") < done.index("open B")


def test_service_resumes_after_the_hand_back_and_the_keepers_check(work):
    work(DECLARE).refuses("puidoux works check 1/2", "not-handed-back", RULE)
    work("puidoux works hand-back 1/2").refuses("puidoux route c set", "not-secured", RULE)
    work("puidoux works check 1/2; puidoux route c set; puidoux open C")


def test_a_power_frame_is_tried_both_ways_and_first_faced_at_30(work):
    work(f"{DECLARE} power; puidoux works hand-back 1/2; puidoux points 1/2 reverse")
    work.refuses("puidoux works check 1/2", "not-tried", RULE)
    work("puidoux points 1/2 normal; puidoux works check 1/2")
    work("auto all; train 71 odd branch; train 73 odd branch; until rest")
    assert [words for words in work.words("puidoux") if words.startswith("warn")] == ["warn C 30"]
    assert {"1/2 reverse odd", "1/2 reverse even"} < work.simulation.stored("puidoux").frame.untried


def test_each_end_of_a_crossover_is_first_faced_at_30(work):
    work(f"auto all; {DECLARE} power; puidoux works hand-back 1/2; until puidoux works 1/2 none")
    for train in ("71 odd branch", "12 even through", "14 even through"):
        work(f"train {train}; until rest")
    assert [w for w in work.words("puidoux") if w.startswith("warn")] == ["warn C 30", "warn B 30"]


def test_a_mark_that_the_first_release_stored_holds_at_both_ends(work):
    work.simulation.stored("puidoux").frame.untried = frozenset({"1/2 normal"})
    work("kill puidoux; start puidoux; auto all; train 71 odd branch; until rest")
    work("train 12 even through; until rest")
    assert [w for w in work.words("puidoux") if w.startswith("warn")] == ["warn C 30", "warn B 30"]


def test_works_that_outlast_the_day_need_a_speed_restriction_order(work):
    work(DECLARE, "puidoux works secure 1/2 normal; wait 18h")
    work.refuses("puidoux route c set", "no-speed-order", RULE)
    work("puidoux works order 1/2; puidoux route c set")


def test_both_copies_name_the_points_and_times_and_each_is_signed_by_the_other(work):
    with pytest.raises(BadInput, match="no declaration"):
        copies(work)
    work(DECLARE, "wait 90m; puidoux works hand-back 1/2; puidoux works declare 5b Favre Dubois")
    keepers, agents = copies(work, 1)
    for copy in (keepers, agents):
        assert "Points 1/2 and their lever pass to the track service on day 1 at 06:00" in copy
    assert (
        "en bon état à 7 heures 30 minutes”: handed back in good order, on day 1. Signed: Rochat."
        in keepers
    )
    assert (
        "en bon état à 7 heures 30 minutes”: handed back in good order, on day 1. Signed: Dubois."
        in agents
    )
    assert "Not yet handed back" in copies(work)[0]


def test_the_agents_word_serves_one_route_at_a_time(work):
    work(DECLARE, "puidoux works secure 1/2 normal; puidoux route c set")
    work.refuses("puidoux route b set", "one-movement", RULE)


def test_declarations_are_numbered_in_turn_and_owe_a_speed_order_by_evening(work):
    work(DECLARE, "puidoux works declare 7a Rochat Dubois", "puidoux works order 7a")
    assert "works declare 7a 2 Rochat Dubois" in work.words("puidoux")
    owed = work.simulation.posts["puidoux"].readings().duties
    assert [duty.command for duty in owed] == [("works", "order", "1/2")]
