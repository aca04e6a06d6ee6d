"""A post around its rules: beats, noise, requests, and the loop that runs it."""

import asyncio
import sys
from dataclasses import replace

import pytest
from railway import Railway

from blockline.sim.disk import MemoryDisk
from broker.link import stop
from protocol.bells import SILENCE
from protocol.messages import Current, Presence, Reply, Request, Rhythm, encode
from protocol.node import Event
from protocol.topics import HOST, Topic
from stations.circuits import MAIL_BEATS
from stations.post import PostNode
from stations.register import Register
from stations.register_lock import file_name
from stations.ringing import Ringing
from stations.runtime import Runtime
from stations.state import at_rest
from stations.wire_faults import DELAY, WireFaults


@pytest.fixture
def work():
    return Railway()("wait 1s")


def beat(post):
    post.notice(Event.BEAT, post.real)
    return post.poll(post.real)


def test_a_heartbeat_repeats_its_number_and_mail_goes_with_every_fifth(work):
    work("kill broker; kill palezieux; start palezieux")
    post = work.simulation.posts["palezieux"]
    post.circuits.open = True
    beats = [
        [(t.rest, m.number) for t, m in beat(post).publish if t.leaf == "wire"]
        for _ in range(MAIL_BEATS)
    ]
    assert beats[0] == beats[-2] == beats[-1][:2]
    assert [len(sent) for sent in beats] == [2, 2, 2, 2, 4]


def test_a_post_with_nothing_to_repeat_lets_the_simulator_skip_its_beats(work):
    post = work.simulation.posts["palezieux"]
    assert not any(beat(post).repeat for _ in range(2))


@pytest.mark.parametrize("seed", range(12))
def test_the_last_turn_gets_through_a_noisy_wire(work, seed):
    work(f"fault palezieux corberon even noisy {seed}")
    work("palezieux block even; expect corberon window 1a red")


def test_a_noisy_wire_loses_a_fifth_repeats_a_fifth_and_delays_all(line):
    faults = WireFaults(line.posts["corberon"])
    faults.lay((("noisy", "corberon", "palezieux", "even", "1"),))
    delays = []
    for _ in range(1000):
        faults.carry("1a", Current("line", "life", "hail", 1, 0.0), 0.0, 1.0)
        delays += [faults.due] if faults.due else []
        faults.late(DELAY)
    assert 800 < len(delays) < 880  # one message or both: 84 %
    assert 0.9 * DELAY < max(delays) <= DELAY


def test_a_ringing_whose_end_is_lost_ends_half_a_second_after_the_ringers_would():
    bell = Ringing()
    bell.hear(Rhythm(1, (0.0,), False), 10.0)
    assert bell.ends == pytest.approx(10.5 + SILENCE)


def test_a_second_request_is_not_taken_for_the_one_at_the_crank(work):
    for id, command in (("a", "ring corberon 3"), ("b", "open even")):
        work.simulation.send("palezieux", Request(command, id))
    work.simulation.settle()
    assert [reply.id for reply in work.simulation.replies if reply.id in "ab"] == ["a", "b"]


def test_an_entry_that_changes_nothing_else_still_gives_new_readings(work):
    work("palezieux report fault even")
    assert work.simulation.host.liveness.live("palezieux").entries == len(work.words("palezieux"))


@pytest.mark.parametrize("life", ["a", "z"])
def test_the_will_of_another_host_does_not_let_a_rival_set_the_clock(work, life):
    simulation = work.simulation
    rival = replace(simulation.host.clock_message(), life="rival", time=90_000.0)
    simulation.deliver("palezieux", Topic(HOST, "gone"), Presence(life))
    simulation.deliver("palezieux", Topic(HOST, "clock"), rival)
    assert simulation.posts["palezieux"].now == simulation.now


def test_a_fault_can_be_laid_and_cured_at_a_post_that_is_switched_out():
    work = Railway("1938")("corberon switch out; fault corberon away")
    assert work.simulation.stored("corberon").lapses == ("away",)
    assert work("cure corberon away").simulation.stored("corberon").lapses == ()


@pytest.fixture
def runtime(line, tmp_path):
    """With no broker to be found. What it would publish is in `sent`."""
    post, register = line.posts["palezieux"], Register(tmp_path / "post.sqlite", "palezieux")
    node = PostNode(line, post, at_rest(post, "register"), "life", register, lambda: 0.0)
    runtime = Runtime(node, register, lambda: None)
    runtime.sent, runtime.replies = [], []
    runtime.link.publish = lambda topic, payload, retain=False: runtime.sent.append((topic, retain))
    runtime.listeners.append(
        lambda _, said: isinstance(said, Reply) and runtime.replies.append(said)
    )
    yield runtime
    register.close()


async def test_the_loop_beats_retains_only_state_and_serves_its_register_only_by_id(runtime):
    events, notice, beaten = [], runtime.node.notice, asyncio.Event()

    def noting(event, now):
        events.append(event)
        notice(event, now)
        beaten.set()

    runtime.node.notice, runtime.node.circuits.open = noting, True
    running = asyncio.create_task(runtime.run(60))
    try:
        await asyncio.wait_for(beaten.wait(), 30)
        runtime.received("blockline/1902/palezieux/command", b"entries 0", False)
    finally:
        await stop([running])
    assert events[0] is Event.BEAT
    kept = {topic.split("/")[3]: retain for topic, retain in runtime.sent}
    assert {leaf for leaf, retain in kept.items() if retain} == {"state"} and "wire" in kept
    assert [(reply.ok, reply.entries) for reply in runtime.replies] == [(False, None)]


def fresh(line, time=0.0):
    state = at_rest(post := line.posts["palezieux"], "register")
    return PostNode(line, post, state, "life", MemoryDisk(state, time), lambda: 0.0)


def leaves(post):
    return [topic.leaf for topic, _ in post.poll(post.real).publish]


def test_a_new_post_keeps_its_stored_time_shows_itself_and_keeps_its_wires_shut(line):
    post = fresh(line)
    assert (post.now, post.rev, leaves(post)) == (0.0, 1, ["state", "register"])
    post.notice(Event.CONNECTED, 0.0)
    assert "wire" not in leaves(post)


def test_a_post_that_the_host_has_not_seen_shows_itself_again(line, work):
    leaves(post := fresh(line))
    clock = replace(work.simulation.host.clock_message(), unshown=("palezieux",))
    post.receive(Topic(HOST, "clock"), clock, 0.0)
    assert post.rev == 1 and "state" in leaves(post)


def test_a_hand_over_does_not_wait_for_the_crank_and_each_entry_says_whose_it_is(work):
    simulation = work.simulation
    simulation.ask(HOST, "run")
    simulation.send("palezieux", "block even")
    simulation.send("palezieux", "auto")
    assert [(e.words[0], e.by) for e in simulation.registers["palezieux"][-2:]] == [
        ("block", "keeper"),
        ("auto", "keeper"),
    ]


def test_a_noisy_wire_whose_last_turn_is_echoed_needs_no_beats(work):
    work("fault palezieux corberon even noisy; wait 1m")
    circuits = work.simulation.posts["palezieux"].circuits
    assert circuits.wires["1"].heard_at is not None and not circuits.needs_beat()


def test_a_cut_wire_carries_nothing_and_late_messages_of_one_instant_keep_their_order(line):
    faults = WireFaults(line.posts["corberon"])
    sent = [Current("line", "life", "hail", number, 0.0) for number in range(20)]
    faults.lay((("cut", "palezieux", "corberon", "even"),))
    assert not faults.carry("1a", sent[0], 0.0, 1.0)
    faults.lay((("noisy", "corberon", "palezieux", "even", "1"),))
    assert not any(faults.carry("1a", message, 0.0, float("inf")) for message in sent)
    numbers = [message.number for _, message in faults.late(0.0)]
    assert len(numbers) > 10 and numbers == sorted(numbers)


def test_a_post_named_as_a_device_keeps_its_files_name_except_on_windows():
    assert file_name("aux") == ("~aux" if sys.platform == "win32" else "aux")


async def test_a_request_for_entries_is_answered_once_and_a_rival_has_the_state_said_again(runtime):
    events, notice, beaten = [], runtime.node.notice, asyncio.Event()
    runtime.node.notice = lambda event, now: (
        events.append(event),
        notice(event, now),
        beaten.set(),
    )
    running = asyncio.create_task(runtime.run(60))
    try:
        await asyncio.sleep(0)
        runtime.received(
            "blockline/1902/palezieux/command", encode(Request("entries 0", "a")), False
        )
        runtime.received("blockline/1902/palezieux/claim", encode(Presence("rival")), False)
        await asyncio.wait_for(beaten.wait(), 30)
    finally:
        await stop([running])
    assert ([reply.ok for reply in runtime.replies], events[0]) == ([True], Event.CONNECTED)
