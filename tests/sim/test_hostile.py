"""The hostile network does all that it says, and the invariants can fail."""

from dataclasses import replace

import pytest
from railway import Railway

from blockline.sim import hostile
from blockline.sim.scenario import WorkedDay, built_in_service, failings, work_day
from protocol.commands.block import Close
from protocol.topics import HOST, Topic
from stations.block import wire
from stations.rules import RULES


@pytest.fixture
def stormy(monkeypatch):
    monkeypatch.setattr(hostile, "BURSTS", 1 / 150)


def short_day(line, seed):
    return work_day(line, built_in_service(line)[:3], hostile=seed)


def test_every_topic_suffers_everything_and_every_node_dies(line, stormy, monkeypatch):
    maltreat, deliver = hostile.HostileNetwork._maltreat, WorkedDay.deliver
    seen, died, sent = set(), set(), {}

    def sending(network, reader, topic, message):
        sent[reader, id(message)] = (message, topic.leaf, network._simulation.real, [])
        maltreat(network, reader, topic, message)

    def arriving(day, reader, topic, message):
        sent.get((reader, id(message)), [[]])[-1].append(day.real)
        sender = day.nodes.get(topic.party)
        if sender and getattr(message, "life", sender.life) != sender.life:
            seen.add((topic.leaf, "of an earlier life"))
        deliver(day, reader, topic, message)

    monkeypatch.setattr(hostile.HostileNetwork, "_maltreat", sending)
    monkeypatch.setattr(WorkedDay, "deliver", arriving)
    for seed in range(10):
        day = short_day(line, seed)
        assert failings(day) == [], seed
        died |= {name for name, living in day.nodes.items() if int(living.life[5:]) > 4}
    for _, leaf, at, arrivals in sent.values():
        seen.add((leaf, ("lost", "once", "repeated")[len(arrivals)]))
        seen.update((leaf, "late") for time in arrivals if time > at)
    topics = ("wire", "state", "presence", "clock", "track", "gone")
    assert seen >= {(leaf, harm) for leaf in topics for harm in ("lost", "repeated", "late")}
    assert seen >= {(leaf, "of an earlier life") for leaf in topics[:4]}
    assert died == {HOST, *line.posts}


def test_the_same_seed_gives_the_same_day(line, stormy):
    first, again, other = (short_day(line, seed).registers for seed in (1, 1, 2))
    assert first == again != other


def test_a_message_that_would_not_survive_its_encoding_fails_the_day(line, monkeypatch):
    counters = wire.counters
    monkeypatch.setattr(
        "stations.circuits.counters", lambda *args: replace(counters(*args), beyond=-1.0)
    )
    assert "greater than or equal to 0" in dict(failings(short_day(line, 0)))["broken"]


def test_sending_before_the_commit_fails_the_day(line, monkeypatch):
    def hasty(each, disk, net, now):
        ready = each.poll(now)
        for topic, message in ready.publish:
            net.publish(topic, message)
        if commit := ready.commit:
            disk.commit(commit.state, commit.time, commit.entries, commit.answers)
        return ready

    monkeypatch.setattr("blockline.sim.simulation.turn", hasty)
    assert "had not stored" in dict(failings(short_day(line, 0)))["broken"]


def test_an_end_that_hears_more_than_was_cranked_fails_the_day(line, monkeypatch):
    hear = wire.hear

    def eager(step, window, news):
        hear(step, window, replace(news, turns=news.turns + (news.turns == 3) * 3))

    monkeypatch.setattr(wire, "hear", eager)
    assert "out of order" in dict(failings(short_day(line, 0)))["broken"]


@pytest.mark.parametrize(
    ("part", "name", "change", "said"),
    [
        ("state", "seq", -9, "sequence went back"),
        ("state", "letters", -1, "used twice"),
        ("state", "struck", -1, "undone"),
        ("ahead", "heard", -1, "moved back"),
        ("gear", "winch", None, "clear without its winch"),
    ],
)
def test_a_post_stores_nothing_that_breaks_an_invariant(monkeypatch, part, name, change, said):
    def spoil(s, _):
        held = getattr(s, part)
        setattr(held, name, getattr(held, name) + change if change else "stop")

    work = Railway()("palezieux open even")
    before = work.simulation.stored("palezieux")
    monkeypatch.setitem(RULES, Close, replace(RULES[Close], effects=[spoil]))
    with pytest.raises(AssertionError, match=said):
        work("palezieux close even")
    assert work.simulation.stored("palezieux") is before


def test_a_driver_does_not_believe_a_clear_arm_of_an_earlier_life():
    work = Railway()("palezieux open even")
    simulation = work.simulation
    old = simulation.posts["palezieux"]
    replay = {"presence": old.presence(), "state": old.readings()}
    work("train 2 even; until section palezieux corberon even 1; fault train 2 stalled")
    work(*["kill palezieux; start palezieux"] * 2, "train 4 even; wait 1m")
    for leaf, message in replay.items():
        simulation.deliver(HOST, Topic("palezieux", leaf), message)
    work("wait 5m; expect train 4 waiting; expect safe")


def test_readings_that_were_lost_are_asked_for_again(monkeypatch):
    work = Railway()("train 2 even; wait 1m")
    simulation = work.simulation
    with monkeypatch.context() as deaf:
        deaf.setattr(simulation.host, "take", lambda topic, message: None)
        work("palezieux open even; wait 1m; expect train 2 waiting")
    simulation.keep_beating(3)
    work("wait 1m; expect train 2 running")


def test_a_post_of_the_first_release_is_sent_no_empty_event():
    simulation = Railway()("train 2 even; wait 1m").simulation
    shown = simulation.posts["palezieux"].readings()
    shown.lineside.struck, shown.lineside.takes_empty = 0, False
    issued = dict(simulation.host.state.issued)
    simulation.deliver(HOST, Topic("palezieux", "state"), shown)
    assert simulation.host.state.issued == issued
    shown.lineside.takes_empty = True
    simulation.deliver(HOST, Topic("palezieux", "state"), shown)
    assert simulation.host.state.issued != issued
