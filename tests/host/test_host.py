"""The host by itself: what it stores, what it says, and where its trains stop."""

import pytest
from railway import Railway

from blockline.host.node import HostNode
from blockline.host.state import HostState
from blockline.host.traffic.course import SIGHT, courses
from blockline.sim.disk import MemoryDisk
from blockline.sim.simulation import Simulation
from protocol.clock import MORNING
from protocol.messages import Presence
from protocol.node import Event
from protocol.topics import HOST, Topic


@pytest.fixture
def running(line):
    """Its clock runs by itself, and no drill steps it."""
    return Simulation(line)


def test_the_clock_starts_at_the_stored_time(line):
    host = HostNode(line, state := HostState("w"), "life", MemoryDisk(state, MORNING), lambda: 0.0)
    assert host.clock.read(0.0) == MORNING


def test_a_refusal_is_not_ok_and_says_why(running):
    reply = running.ask(HOST, "advance train 7")
    assert (reply.ok, reply.code) == (False, "no-such-train")


def test_two_resets_in_one_second_both_take_effect():
    Railway()(*["palezieux open even; reset; expect rest"] * 2)


def test_a_held_train_goes_when_its_signal_clears_and_every_event_is_acknowledged(running):
    running.ask(HOST, "train 2 even")
    running.run(MORNING + 60)
    running.ask("palezieux", "open even")
    running.run(MORNING + 120)
    assert running.posts["palezieux"].readings().arm["even"] == "stop"  # by its treadle
    assert running.host.state.pending == {}


def test_a_brisk_clock_speeds_up_once_nobody_has_anything_to_do(running):
    for command in ("pace brisk", "train 2 even"):
        running.ask(HOST, command)
    assert running.host.clock.rate == 1
    running.ask("palezieux", "auto")
    assert running.host.clock.rate == 40


@pytest.mark.parametrize(
    ("commands", "stored"),
    [([], False), (["train 2 even"], True), (["train 2 even", "pause"], False)],
)
def test_a_beat_stores_the_time_only_while_a_train_could_move(running, commands, stored):
    for command in commands:
        running.ask(HOST, command)
    assert running.host.poll(running.real).commit is None
    running.host.notice(Event.BEAT, running.real)
    assert bool(running.host.poll(running.real).commit) == stored


def test_a_beat_tells_which_trains_stand_and_whose_turn_it_is(running):
    running.ask(HOST, "train 2 even")
    running.host.shows_trains = True
    running.host.notice(Event.BEAT, running.real)
    word = running.host.clock_message()
    assert ([hold.train for hold in word.held], word.astir) == (["2"], ("palezieux",))
    assert not running.host.pulse().busy


@pytest.mark.parametrize("direction", ["even", "odd"])
def test_a_keeper_sees_a_train_600_metres_before_the_signal(line, direction):
    sights = [mark for mark in courses(line)[direction] if mark.kind == "sight"]
    assert [mark.at.signal_at - mark.x for mark in sights] == pytest.approx([SIGHT, SIGHT])


@pytest.mark.parametrize(("kind", "calls"), [("ordinary", True), ("through", False)])
def test_only_a_through_train_does_not_call_at_puidoux(kind, calls):
    work = Railway("1917")(f"auto all; train 11 odd {kind}; until puidoux window 3 red")
    assert ("called 11 puidoux" in work.words(HOST)) == calls


def test_a_train_on_the_wrong_line_is_not_held_up_by_one_on_the_right_one():
    Railway()(
        "auto all; train 11 odd; until palezieux contact odd white; fault train 11 stalled",
        "train 13 odd wrong-line; until train 13 arrived; expect train 11 standing",
    )


def test_a_train_is_cancelled_in_the_queue_or_at_the_platform():
    work = Railway()("train 12 even; train 14 even; train 16 even; cancel train 14")
    assert [train.number for train in work.simulation.host.state.every_train()] == ["12", "16"]
    work("cancel train 12")
    assert [train.number for train in work.simulation.host.state.every_train()] == ["16"]


def test_the_host_takes_up_a_later_time_from_a_post(running):
    running.deliver(HOST, Topic("corberon", "presence"), Presence("new", time=MORNING + 900))
    assert running.now == MORNING + 900


def test_the_branch_takes_one_train_at_a_time():
    work = Railway("1917")("train 71 odd branch; train 72 even branch")
    assert [train.number for train in work.simulation.host.state.trains.values()] == ["71"]


def test_art_20_an_engine_that_takes_the_crossover_passes_no_signal_by_doing_so():
    work = Railway()("auto all; train 11 odd banked-return; until rest")
    passed = [words for words in work.words("host") if words.startswith("passed 11-engine")]
    assert passed == ["passed 11-engine corberon even", "passed 11-engine chexbres even"]


def test_a_restart_parts_no_train_from_an_engine():
    simulation = Railway()("train 11 odd banked-return").simulation
    simulation.kill(HOST)
    simulation.start(HOST)
    assert [train.parted for train in simulation.host.state.trains.values()] == [""]
