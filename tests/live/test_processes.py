"""Real posts on real brokers."""

import json
import os
import signal
import sqlite3
from pathlib import Path

import pytest
from support import BLOCKLINE, POSTS, Mqtt, register, state, wait_for

from protocol.messages import Entry
from stations.register_lock import running
from tools.soak import lost, soak


def test_mosquitto_pub_and_sub_alone_take_a_train_through(sandbox, broker):
    sandbox.host(broker, "--speed", "200")
    sandbox.posts()
    mqtt = Mqtt(sandbox, "blockline/1902/+/reply", "blockline/1902/+/state")

    def shows(post, item, name, value):
        wait_for(lambda: mqtt.last(f"blockline/1902/{post}/state")[item][name] == value)

    shows("palezieux", "wire", "1", "live")
    assert mqtt.ask("host", "train 12 even")["ok"]
    refusal = mqtt.ask("corberon", "block even")
    assert (refusal["ok"], refusal["code"], refusal["article"]) == (False, "rear-not-blocked", "25")
    for post, window in (("palezieux", None), ("corberon", "1a"), ("chexbres", "1")):
        if window:
            shows(post, "window", window, "red")
        assert mqtt.ask(post, "OPEN Pair")["ok"]
        shows(post, *(("contact", "even", "white") if window else ("arm", "even", "stop")))
        wait_for(lambda p=post: not mqtt.last(f"blockline/1902/{p}/state")["trains"])
        assert mqtt.ask(post, "close even")["ok"]
        assert mqtt.ask(post, "block even")["turns"] == 8
    shows("corberon", "window", "1", "white")
    sandbox.do("until train 12 arrived")


def test_a_retained_command_is_ignored_and_a_repeated_id_acts_once(sandbox, broker):
    sandbox.host(broker)
    mqtt = Mqtt(sandbox, "blockline/1902/+/reply")
    mqtt.publish("blockline/1902/chexbres/command", "isolate odd", "-r", "-q", "1")
    post = sandbox.posts(names=["chexbres"])["chexbres"]
    request = '{"id": "once", "command": "open even"}'
    assert [mqtt.ask("chexbres", request)["ok"] for _ in range(2)] == [True, True]
    post.kill()
    post.wait()
    sandbox.posts(names=["chexbres"])
    assert mqtt.ask("chexbres", request)["ok"]
    assert register(sandbox, "chexbres") == ["started", "open even", "started"]


def test_junk_on_every_topic_is_dropped_and_counted_in_silence(sandbox, broker):
    host, posts = sandbox.host(broker), sandbox.posts(names=["palezieux", "corberon"])
    sandbox.do("until corberon wire 1a live")
    mqtt = Mqtt(sandbox, "blockline/1902/corberon/wire/palezieux/even")
    before, printed = register(sandbox, "corberon"), posts["corberon"].log.read_text()
    nested = b'{"a":' * 5000 + b"1" + b"}" * 5000
    junk = [b"\xff\xfe\x00", b'{"format": 1, "life": []}', b"[" * 70_000, nested]
    to_corberon = ["corberon/command", "corberon/claim", "palezieux/wire/corberon/even"]
    to_corberon += ["palezieux/wire/corberon/mail", "palezieux/gone", "host/clock", "host/gone"]
    to_corberon += ["host/track/corberon", "host/answer/corberon"]
    others = ["host/command", "corberon/ask", "corberon/state", "corberon/presence", "host/trains"]
    for topic in (*to_corberon, *others, "corberon/reply", "nobody/state"):
        for payload in junk:
            mqtt.publish(f"blockline/1902/{topic}", payload)
    presences = Mqtt(sandbox, "blockline/1902/corberon/presence")
    presence, dropped = "blockline/1902/corberon/presence", 4 * len(to_corberon)
    wait_for(lambda: presences.last(presence)["dropped"] >= dropped)
    assert presences.last(presence)["dropped"] == dropped
    assert (register(sandbox, "corberon"), posts["corberon"].log.read_text()) == (before, printed)
    sandbox.do("palezieux block even 1")
    sandbox.do("until corberon sector 1a 1")
    assert host.poll() is None


def test_a_neighbour_of_another_format_is_named_with_the_way_out(sandbox):
    sandbox.host()
    post = sandbox.posts(names=["corberon"])["corberon"]
    mqtt = Mqtt(sandbox)

    def warned():
        for _ in range(3):
            mqtt.publish(
                "blockline/1902/palezieux/wire/corberon/even", '{"format": 2, "new": true}'
            )
        return state(sandbox, "corberon")["warnings"] == [["other-format", "palezieux"]]

    wait_for(warned)
    assert post.log.read_text().count("Run the same Blockline release at both posts") == 1


@pytest.mark.slow
def test_the_first_post_starts_the_host_which_is_restarted_and_ends_after_the_last(sandbox):
    posts, folder = sandbox.posts("--auto"), sandbox.state / "1902"
    for step in (
        "pace steady",
        "speed 100",
        "train 12 even",
        "until corberon window 1a red",
        "pause",
    ):
        sandbox.do(step)
    mqtt_url = (folder / "host.urls").read_text()
    sandbox.port = int(mqtt_url.rpartition(":")[2])

    def where():
        mqtt = Mqtt(sandbox, "blockline/1902/host/+")
        life = mqtt.last("blockline/1902/host/presence")["life"]
        return mqtt, life, mqtt.last("blockline/1902/host/trains")["trains"]

    mqtt, life, trains = where()
    mqtt.publish("blockline/1902/host/command", json.dumps({"id": "x", "command": f"kill {life}"}))
    wait_for(lambda: not running(folder, "host"))
    wait_for(lambda: sandbox.call("status", "--post", "host").returncode == 0)
    sandbox.port = int((folder / "host.urls").read_text().rpartition(":")[2])
    _, new_life, new_trains = where()
    assert (new_life != life, new_trains) == (True, trains)
    for step in ("speed 300", "run", "until train 12 arrived"):
        sandbox.do(step)
    for post in posts.values():
        post.send_signal(signal.SIGINT)
    assert [post.wait(20) for post in posts.values()] == [0, 0, 0]
    wait_for(lambda: not running(folder, "host"))


@pytest.mark.slow
def test_an_instructor_kills_and_starts_a_post_and_the_broker(sandbox):
    sandbox.host()
    posts = sandbox.posts(names=["palezieux", "corberon"])
    sandbox.do("until palezieux wire 1 live")
    sandbox.do("kill corberon")
    assert posts["corberon"].wait(20) == -signal.SIGKILL
    sandbox.do("until palezieux wire 1 dead")
    assert sandbox.run("do", "corberon", "open", "even").returncode == 3
    sandbox.do("start corberon")
    try:
        sandbox.do("kill broker")
        assert sandbox.run("status").returncode == 3
        sandbox.do("start broker")
        sandbox.do("until palezieux wire 1 live")
    finally:
        sandbox.do("kill corberon")


def test_a_frozen_neighbour_is_a_dead_wire_until_it_wakes(sandbox):
    sandbox.host()
    frozen = sandbox.posts(names=["palezieux", "corberon"])["corberon"]
    sandbox.do("until palezieux wire 1 live")
    frozen.send_signal(signal.SIGSTOP)
    try:
        sandbox.do("until palezieux wire 1 dead")
    finally:
        frozen.send_signal(signal.SIGCONT)
    sandbox.do("until palezieux wire 1 live")


@pytest.mark.parametrize("machine", ["same", "other"])
def test_the_second_process_to_claim_a_post_says_so_and_exits(sandbox, machine):
    sandbox.host("mosquitto")
    first = sandbox.posts(names=["palezieux", "corberon"])["corberon"]
    folder = sandbox.state if machine == "same" else sandbox.folder / "elsewhere"
    second = sandbox.run("post", "corberon", "--state", folder)
    assert (second.returncode, first.poll()) == (1, None)
    assert "already being worked by another process" in second.stderr
    sandbox.do("until palezieux wire 1 live")
    sandbox.do("expect palezieux step in")
    assert state(sandbox, "corberon")["step"] == "in"


@pytest.mark.parametrize("loss", ["deleted", "older copy"])
@pytest.mark.slow
def test_a_post_that_lost_its_register_says_so_and_resumes(sandbox, loss):
    sandbox.host("embedded", "--speed", "100")
    post = sandbox.posts(names=["palezieux", "corberon"])["palezieux"]
    file, copy = sandbox.state / "1902" / "palezieux.sqlite", sandbox.folder / "copy"
    sandbox.do("until palezieux wire 1 live")
    with sqlite3.connect(file) as db:
        db.execute("VACUUM INTO ?", (str(copy),))
    sandbox.do("palezieux block even")
    sandbox.do("until corberon window 1a red")
    post.terminate()
    post.wait()
    db.close()
    file.unlink()
    if loss == "older copy":
        copy.replace(file)
    post = sandbox.posts(names=["palezieux"])["palezieux"]
    sandbox.do("until palezieux step out")
    assert "Out of step with Corbéron" in post.log.read_text()
    assert "resume" in sandbox.do("refused palezieux open even")
    sandbox.do("palezieux resume")
    sandbox.do("until palezieux wire 1 live")
    sandbox.do("expect palezieux window 1 red")


@pytest.mark.slow
def test_a_full_disk_ends_the_post_and_nothing_unstored_was_sent(sandbox):
    sandbox.host("embedded", "--paused")
    sandbox.posts(names=["corberon"])
    post = sandbox.spawn(
        ["sh", "-c", 'ulimit -f 400; exec "$@"', "sh", *BLOCKLINE, "post", "palezieux"]
    )
    wait_for(lambda: state(sandbox, "palezieux"))
    mqtt = Mqtt(sandbox, entries := "blockline/1902/palezieux/register")
    wait_for(
        lambda: mqtt.publish("blockline/1902/palezieux/command", "report fault odd") or post.poll()
    )
    assert post.returncode == 2
    assert "Cannot write the register" in post.log.read_text()
    sandbox.posts(names=["palezieux"])
    sandbox.do("palezieux night")  # once this is heard, nothing of the first life is on its way
    wait_for(lambda: any(entry["words"] == ["night"] for entry in mqtt.heard(entries)))
    published = [" ".join(entry["words"]) for entry in mqtt.heard(entries)]
    stored = register(sandbox, "palezieux")
    assert 0 < published.count("report fault odd") <= stored.count("report fault odd")


def test_a_line_clock_that_jumps_either_way_frees_nothing(sandbox):
    host, _ = sandbox.host("mosquitto", "--speed", "100"), sandbox.posts("--auto")
    sandbox.do("fault train 12 stalled")
    sandbox.do("palezieux block even")
    mqtt = Mqtt(sandbox, "blockline/1902/host/reply", "blockline/1902/host/clock")
    sandbox.do("manual all")
    assert mqtt.ask("host", '{"id": "jump", "command": "time 900000"}')["ok"]
    life = mqtt.last("blockline/1902/host/clock")["life"]
    host.kill()
    host.wait()
    # Its clock starts at the first morning.
    sandbox.start("host", "--state", sandbox.folder / "new-host")
    wait_for(lambda: mqtt.last("blockline/1902/host/clock")["life"] != life)
    wait_for(lambda: mqtt.last("blockline/1902/host/clock")["time"] > 900000)
    assert all(state(sandbox, post)["step"] == "in" for post in POSTS)


@pytest.mark.slow
async def test_a_short_soak(broker):
    assert await soak(broker, trains=12, kills=8, seed=3, speed=1000) == []


def test_the_soak_finds_an_entry_that_was_changed_or_cut_off():
    first, second = (Entry(number, 0.0, "line", ("started",)) for number in (1, 2))
    heard = {("corberon", 1): first, ("corberon", 2): second}
    assert lost(heard, {"corberon": [first, second]}) == []
    for spoilt in ([first], [first, first]):
        assert lost(heard, {"corberon": spoilt}) == ["corberon published entry 2, and lost it"]


def test_the_host_outlives_a_broker_that_is_killed_as_fast_as_it_starts(sandbox):
    host = sandbox.host()
    children = Path(f"/proc/{host.pid}/task/{host.pid}/children")
    killed = set()
    for _ in range(10):
        broker = wait_for(lambda: {*children.read_text().split()} - killed).pop()
        os.kill(int(broker), signal.SIGKILL)
        killed.add(broker)
    wait_for(lambda: sandbox.call("status", "--post", "host").returncode == 0)
    assert host.poll() is None
