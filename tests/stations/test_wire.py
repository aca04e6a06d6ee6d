"""What messages and lost registers can do to a section: nothing unsafe."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from railway import EVEN_IN_FIRST_SECTION, EVEN_PAST_CORBERON, Railway, stored

from protocol.bells import recognise
from protocol.messages import Current, Junk, Request, Rhythm, Sighting, Track, TrackEvent
from protocol.topics import Topic
from stations.block.wire import counters
from stations.state import at_rest


@pytest.fixture
def work():
    return Railway()


def message_from(work, sender, window, **changes):
    """What `sender` would put on that wire now."""
    node = work.simulation.posts[sender]
    wire = node.circuits.wires[window]
    news = replace(counters(node.post, node.state, window), **changes)
    return Current(
        node.line.fingerprint, node.life, wire.hail, wire.sent, work.simulation.real, news
    )


def deliver(work, receiver, sender, message):
    work.simulation.deliver(receiver, Topic(sender, "wire", (receiver, "even")), message)


def restart_with(work, post, state):
    work(f"kill {post}")
    work.simulation.disks[post].state = state
    work(f"start {post}")


def test_an_old_clear_does_not_displace_occupied(work):
    work(EVEN_PAST_CORBERON, "corberon block even")
    freeing = message_from(work, "corberon", "1a")
    work(EVEN_IN_FIRST_SECTION)
    deliver(work, "palezieux", "corberon", freeing)
    work("expect palezieux window 1 red")


@pytest.mark.parametrize(
    ("sender", "window", "receiver", "turns"),
    [("corberon", "1a", "palezieux", 9), ("palezieux", "1", "corberon", 9)],
    ids=["freed beyond blocked", "blocked twice"],
)
def test_an_impossible_counter_is_rejected_and_noted_once(work, sender, window, receiver, turns):
    work(EVEN_IN_FIRST_SECTION)
    for more in range(3):
        deliver(work, receiver, sender, message_from(work, sender, window, turns=turns + more))
    work("expect palezieux sector 1 8; expect corberon sector 1a 8")
    assert sum(words.startswith("rejected") for words in work.words(receiver)) == 1


def test_a_message_of_an_earlier_run_counts_for_nothing(work):
    """It is true in every other way: heard by the life that it hails, it frees the section."""
    work(EVEN_IN_FIRST_SECTION)
    freeing = message_from(work, "corberon", "1a", turns=8)
    work("kill palezieux; start palezieux")
    deliver(work, "palezieux", "corberon", replace(freeing, sent=work.simulation.real))
    work("expect palezieux window 1 red")
    deliver(work, "palezieux", "corberon", message_from(work, "corberon", "1a", turns=8))
    assert work.simulation.stored("palezieux").ends["1"].white


def test_held_messages_arrive_in_any_order_and_any_number_of_times(work):
    wire = "palezieux corberon even"
    work(f"hold {wire}; palezieux block even; expect corberon sector 1a 0")
    work(f"deliver {wire} 5; deliver {wire} 2; deliver {wire} 5; expect corberon sector 1a 5")
    work(f"drop {wire}; deliver {wire} 8; expect corberon sector 1a 5")
    work(f"pass {wire}; expect corberon window 1a red")


def test_a_lost_register_locks_the_semaphores_and_frees_nothing(work):
    work(EVEN_IN_FIRST_SECTION)
    restart_with(work, "corberon", at_rest(work.line.posts["corberon"], "new"))
    work("expect corberon step out; expect palezieux window 1 red; expect palezieux wire 1 dead")
    work.refuses("corberon open even", "out-of-step", "ours")
    work("corberon resume; expect corberon step in; expect corberon window 1a red")
    work("expect palezieux window 1 red; expect palezieux wire 1 live")
    work("corberon open even; corberon contact 1; corberon close even; corberon block even")
    work("expect palezieux window 1 white; expect chexbres window 1 red")


def test_an_older_copy_that_forgot_only_a_latch_is_found_out(work):
    work("palezieux open even")
    copy = work.simulation.stored("palezieux")
    work("palezieux treadle even; palezieux close even")
    restart_with(work, "palezieux", copy)
    work("expect palezieux step out; expect palezieux arm even stop")


def test_an_older_copy_cannot_hide_behind_work_done_while_alone(work):
    copy = work.simulation.stored("palezieux")
    work("palezieux open even; palezieux close even; kill corberon")
    restart_with(work, "palezieux", copy)
    work(*["palezieux open odd; palezieux close odd"] * 5, "start corberon")
    work("expect palezieux step out")


def test_resume_finishes_a_half_done_blocking(work):
    copy = work.simulation.stored("palezieux")
    work("palezieux block even 3")
    restart_with(work, "palezieux", copy)
    work("palezieux resume; expect palezieux window 1 red; expect corberon window 1a red")
    work("auto all; until rest")


def test_two_neighbours_who_both_lost_ground_fall_in_step(work):
    copies = stored(work)
    work(EVEN_PAST_CORBERON, "corberon block even")
    restart_with(work, "corberon", copies["corberon"])
    work("corberon resume")
    restart_with(work, "chexbres", copies["chexbres"])
    work("expect chexbres window 1 red; expect corberon window 1 red")
    work("expect palezieux window 1 white")


def test_a_neighbour_with_another_line_is_named_once_and_not_heard(work):
    for _ in range(3):
        foreign = replace(message_from(work, "palezieux", "1", turns=8), line="other")
        deliver(work, "corberon", "palezieux", foreign)
    work("expect corberon window 1a white")
    assert work.words("corberon").count("other-line palezieux") == 1


def test_a_bell_sounds_once_and_is_named_by_the_senders_times(work):
    ringing = message_from(work, "palezieux", "1")
    times = (0, 0.3, 0.6, 0.9, 1.2)
    for turns, done in ((2, False), (1, False), (5, True), (4, False), (5, True)):
        deliver(
            work, "corberon", "palezieux", replace(ringing, ring=Rhythm(1, times[:turns], done))
        )
    assert [words for words in work.words("corberon") if words.startswith("bell")] == ["bell 1a 1"]


def test_a_stale_bell_is_dropped(work):
    ringing = replace(message_from(work, "palezieux", "1"), ring=Rhythm(1, (0,), True))
    work.simulation.real += 10
    deliver(work, "corberon", "palezieux", ringing)
    work("expect corberon bell 1a none")


def test_art_14_turns_by_hand_are_named_from_their_rhythm(work):
    simulation = work.simulation
    simulation.ask("host", "run")
    for _ in range(5):
        simulation.send("palezieux", "turn corberon even")
        simulation.run(simulation.now + 1.1)
    simulation.run(simulation.now + 3)
    assert "bell 1a 3" in work.words("corberon")
    assert "ring corberon 3 even" in work.words("palezieux")


def rhythm(gaps):
    return [sum(gaps[:n]) for n in range(len(gaps) + 1)]


def four(low, high):
    return st.lists(st.floats(low, high), min_size=4, max_size=4)


@given(four(0.05, 0.6), four(0.7, 1.6))
def test_art_14_an_uneven_hand_is_understood(quick, slow):
    assert (recognise(rhythm(quick)), recognise([7.0]), recognise(rhythm(slow))) == ("1", "2", "3")


@pytest.mark.parametrize(
    "gaps", [[0.3], [0.3] * 3, [0.3] * 5, [0.2, 1.2, 0.2, 1.2], [0.2, 0.2, 1.5, 0.2]]
)
def test_art_14_anything_else_is_unclear(gaps):
    assert recognise(rhythm(gaps)) == "unclear"


@pytest.mark.parametrize(
    "year, effaced, back",
    [("1902", "isolate even", "restore even"), ("1938", "switch out", "switch in")],
)
def test_a_vertical_arm_from_an_older_copy_lets_no_train_by(year, effaced, back):
    work = Railway(year)(f"corberon {effaced}")
    copy = work.simulation.stored("corberon")
    work(f"corberon {back}; auto all; train 12 even; train 14 even; until corberon window 1 red")
    work("fault train 12 stalled; wait 1m; until train 14 standing; kill chexbres")
    restart_with(work, "corberon", copy)
    work("wait 1m; start chexbres; expect corberon step out; expect train 14 standing; expect safe")


def test_after_resume_a_post_sees_the_trains_that_are_there_and_no_others(work):
    copy = work("train 12 even").simulation.stored("palezieux")
    work("auto all; until rest; manual palezieux; train 14 even")
    restart_with(work, "palezieux", copy)
    work("palezieux resume")
    assert [train.train for train in work.simulation.posts["palezieux"].readings().trains] == ["14"]
    work("auto all; until rest")


def test_another_hosts_train_does_not_inherit_a_bulletin(work):
    box = work("train 12 even; fault train 12 stalled; palezieux bulletin even").simulation.posts[
        "palezieux"
    ]
    assert box.readings().lineside.orders == {1: "bulletin"}
    seen = TrackEvent(1, sighting=Sighting("even", "14", 1, "ordinary", "standing"))
    box.receive(
        Topic("host", "track"), Track(box.line.fingerprint, "another world", box.life, (seen,)), 0
    )
    assert box.readings().lineside.orders == {}


@pytest.mark.parametrize("strike", [("contact", "9"), ("treadle", "zzz"), ("treadle", "odd")])
def test_an_event_for_apparatus_that_the_post_lacks_is_junk(work, strike):
    box = work.simulation.posts["corberon"]
    with pytest.raises(Junk):
        box.receive(
            Topic("host", "track"),
            Track(box.line.fingerprint, "world", box.life, (TrackEvent(1, strike),)),
            0,
        )


def test_no_train_can_take_the_blocking_that_the_lineman_calls_empty(work):
    work("auto palezieux; train 11 odd; chexbres telegraph odd ask; wait 10s; chexbres open odd")
    work.refuses("chexbres advise odd", "train-leaving", "ours")
    work("chexbres close odd; chexbres advise odd; until train 11 standing")
    work.refuses("chexbres bulletin odd", "empty-cycle-promised", "ours")


def test_a_scripts_commands_and_train_events_keep_their_order(work):
    simulation = work.simulation
    simulation.ask("host", "run")
    for command in ("ring corberon 1", "open even", "treadle even"):
        simulation.send("palezieux", command)
    simulation.run(simulation.now + 5)
    assert work.words("palezieux")[-2:] == ["open even", "treadle even"]


@pytest.mark.parametrize("words", ["unwatched even", "platform even"])
def test_what_a_posts_own_sensors_say_is_bad_input_from_anyone_else(work, words):
    assert work.simulation.ask("palezieux", Request(words, "x")).code == "bad-input"


def test_a_track_event_for_an_earlier_run_counts_for_nothing(work):
    earlier = work.simulation.posts["palezieux"].life
    work("palezieux open even; kill palezieux; start palezieux")
    post = work.simulation.posts["palezieux"]
    for hail, arm in ((earlier, "clear"), (post.life, "stop")):
        told = Track(post.line.fingerprint, "world", hail, (TrackEvent(1, ("treadle", "even")),))
        post.receive(Topic("host", "track"), told, work.simulation.real)
        assert post.state.gear["even"].arm == arm


def test_a_ringing_cut_short_by_a_restart_of_the_ringer_is_unclear(work):
    first_turn = replace(message_from(work, "palezieux", "1"), ring=Rhythm(1, (0.0,), False))
    deliver(work, "corberon", "palezieux", first_turn)
    deliver(work, "corberon", "palezieux", replace(first_turn, ring=Rhythm(1, (0.0, 0.4), False)))
    work.simulation.kill("palezieux")
    work.simulation.start("palezieux")
    work("expect corberon flap 1a down; expect corberon bell 1a unclear")


def test_a_life_that_has_been_replaced_is_heard_only_if_it_still_lives(work):
    old = replace(message_from(work, "palezieux", "1"), ring=Rhythm(1, (0.0,), True))
    work.simulation.kill("palezieux")
    work.simulation.real += 3600  # it slept meanwhile, and so did its clock
    work("start palezieux")
    deliver(work, "corberon", "palezieux", old)
    work("expect corberon flap 1a up")
    deliver(work, "corberon", "palezieux", replace(old, sent=old.sent + 5))
    work("expect corberon bell 1a 2")
