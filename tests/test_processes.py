"""Real posts on real brokers."""

import json
import os
import signal
import sqlite3
import subprocess
from pathlib import Path

import pytest
from support import BLOCKLINE, POSTS, need, wait_for

from stations.party import running
from tools.soak import soak


def state(yard, post):
    return json.loads(yard.run("status", "--json", "--post", post).stdout or "{}").get(post, {})


def register(yard, post):
    entries = json.loads(yard.run("register", post, "--format", "json").stdout)["entries"]
    return [entry["words"] for entry in entries]


class Mqtt:
    """Mosquitto's own clients, and nothing of ours."""

    def __init__(self, yard, *topics):
        self.port = str(yard.port)
        filters = [word for topic in (*topics, "ready") for word in ("-t", topic)]
        self.log = yard.spawn([need("mosquitto_sub"), "-p", self.port, "-v", *filters]).log
        wait_for(lambda: self.publish("ready", "?") or self.log.read_bytes())

    def publish(self, topic, payload, *options):
        payload = payload if isinstance(payload, bytes) else payload.encode()
        command = [need("mosquitto_pub"), "-p", self.port, "-t", topic, "-s", *options]
        subprocess.run(command, input=payload, check=True, timeout=20)

    def heard(self, topic):
        rows = (row.partition(" ") for row in self.log.read_text(errors="replace").split("\n")[:-1])
        return [json.loads(payload) for name, _, payload in rows if name == topic]

    def ask(self, party, command):
        replies = f"blockline/1902/{party}/reply"
        before = len(self.heard(replies))
        self.publish(f"blockline/1902/{party}/command", command)
        return wait_for(lambda: self.heard(replies)[before:])[0]


def test_mosquitto_pub_and_sub_alone_take_a_train_through(yard, broker):
    yard.host(broker, "--speed", "200")
    yard.posts()
    mqtt = Mqtt(yard, "blockline/1902/+/reply", "blockline/1902/+/state")

    def shows(post, item, name, value):
        wait_for(lambda: mqtt.heard(f"blockline/1902/{post}/state")[-1][item][name] == value)

    shows("palezieux", "wire", "1", "live")
    assert mqtt.ask("host", "train 12 even")["ok"]
    refusal = mqtt.ask("corberon", "block even")
    assert (refusal["ok"], refusal["code"], refusal["article"]) == (False, "rear-not-blocked", "25")
    for post, window in (("palezieux", None), ("corberon", "1a"), ("chexbres", "1")):
        if window:
            shows(post, "window", window, "red")
        assert mqtt.ask(post, "OPEN Pair")["ok"]
        shows(post, *(("contact", "even", "white") if window else ("arm", "even", "stop")))
        wait_for(lambda p=post: not mqtt.heard(f"blockline/1902/{p}/state")[-1]["trains"])
        assert mqtt.ask(post, "close even")["ok"]
        assert mqtt.ask(post, "block even")["turns"] == 8
    shows("corberon", "window", "1", "white")
    yard.do("until train 12 arrived")


def test_a_retained_command_is_ignored_and_a_repeated_id_acts_once(yard, broker):
    yard.host(broker)
    mqtt = Mqtt(yard, "blockline/1902/+/reply")
    mqtt.publish("blockline/1902/chexbres/command", "isolate odd", "-r", "-q", "1")
    post = yard.posts(names=["chexbres"])["chexbres"]
    request = '{"id": "once", "command": "open even"}'
    assert [mqtt.ask("chexbres", request)["ok"] for _ in range(2)] == [True, True]
    post.kill()
    post.wait()
    yard.posts(names=["chexbres"])
    assert mqtt.ask("chexbres", request)["ok"]
    assert register(yard, "chexbres") == ["started", "open even", "started"]


def test_junk_on_every_topic_is_dropped_and_counted_in_silence(yard, broker):
    host, posts = yard.host(broker), yard.posts(names=["palezieux", "corberon"])
    yard.do("until corberon wire 1a live")
    mqtt = Mqtt(yard, "blockline/1902/corberon/wire/palezieux/even")
    before, printed = register(yard, "corberon"), posts["corberon"].log.read_text()
    nested = b'{"a":' * 5000 + b"1" + b"}" * 5000
    junk = [b"\xff\xfe\x00", b'{"format": 1, "life": []}', b"[" * 70_000, nested]
    to_corberon = ["corberon/command", "corberon/claim", "palezieux/wire/corberon/even"]
    to_corberon += ["palezieux/wire/corberon/mail", "palezieux/gone", "host/clock", "host/gone"]
    to_corberon += ["host/track/corberon", "host/answer/corberon"]
    others = ["host/command", "corberon/ask", "corberon/state", "corberon/presence", "host/trains"]
    for topic in (*to_corberon, *others, "corberon/reply", "nobody/state"):
        for payload in junk:
            mqtt.publish(f"blockline/1902/{topic}", payload)
    presences = Mqtt(yard, "blockline/1902/corberon/presence")
    wait_for(lambda: presences.heard("blockline/1902/corberon/presence"))
    assert presences.heard("blockline/1902/corberon/presence")[-1]["dropped"] == 4 * len(
        to_corberon
    )
    assert (register(yard, "corberon"), posts["corberon"].log.read_text()) == (before, printed)
    yard.do("palezieux block even 1")
    yard.do("until corberon sector 1a 1")
    assert host.poll() is None


def test_a_neighbour_of_another_format_is_named_with_the_way_out(yard):
    yard.host()
    post = yard.posts(names=["corberon"])["corberon"]
    mqtt = Mqtt(yard)
    for _ in range(3):
        mqtt.publish("blockline/1902/palezieux/wire/corberon/even", '{"format": 2, "new": true}')
    wait_for(lambda: state(yard, "corberon")["warnings"] == [["other-format", "palezieux"]])
    assert post.log.read_text().count("Run the same Blockline release at both posts") == 1


def test_the_first_post_starts_the_host_which_is_restarted_and_ends_after_the_last(yard):
    posts, folder = yard.posts("--auto"), yard.state / "1902"
    for step in (
        "pace steady",
        "speed 100",
        "train 12 even",
        "until corberon window 1a red",
        "pause",
    ):
        yard.do(step)
    mqtt_url = (folder / "host.urls").read_text()
    yard.port = int(mqtt_url.rpartition(":")[2])

    def where():
        mqtt = Mqtt(yard, "blockline/1902/host/+")
        wait_for(lambda: mqtt.heard("blockline/1902/host/presence"))
        life = mqtt.heard("blockline/1902/host/presence")[-1]["life"]
        return mqtt, life, wait_for(lambda: mqtt.heard("blockline/1902/host/trains"))[-1]["trains"]

    mqtt, life, trains = where()
    mqtt.publish("blockline/1902/host/command", json.dumps({"id": "x", "command": f"kill {life}"}))
    wait_for(lambda: not running(folder, "host"))
    wait_for(lambda: yard.run("status", "--post", "host").returncode == 0)
    yard.port = int((folder / "host.urls").read_text().rpartition(":")[2])
    _, new_life, new_trains = where()
    assert (new_life != life, new_trains) == (True, trains)
    for step in ("speed 300", "run", "until train 12 arrived"):
        yard.do(step)
    for post in posts.values():
        post.send_signal(signal.SIGINT)
    assert [post.wait(20) for post in posts.values()] == [0, 0, 0]
    wait_for(lambda: not running(folder, "host"))


def test_an_instructor_kills_and_starts_a_post_and_the_broker(yard):
    yard.host()
    posts = yard.posts(names=["palezieux", "corberon"])
    yard.do("until palezieux wire 1 live")
    yard.do("kill corberon")
    assert posts["corberon"].wait(20) == -signal.SIGKILL
    yard.do("until palezieux wire 1 dead")
    assert yard.run("do", "corberon", "open", "even").returncode == 3
    yard.do("start corberon")
    try:
        yard.do("kill broker")
        assert yard.run("status").returncode == 3
        yard.do("start broker")
        yard.do("until palezieux wire 1 live")
    finally:
        yard.do("kill corberon")


def test_a_frozen_neighbour_is_a_dead_wire_until_it_wakes(yard):
    yard.host()
    frozen = yard.posts(names=["palezieux", "corberon"])["corberon"]
    yard.do("until palezieux wire 1 live")
    frozen.send_signal(signal.SIGSTOP)
    try:
        yard.do("until palezieux wire 1 dead")
    finally:
        frozen.send_signal(signal.SIGCONT)
    yard.do("until palezieux wire 1 live")


@pytest.mark.parametrize("machine", ["same", "other"])
def test_the_second_process_to_claim_a_post_says_so_and_exits(yard, machine):
    yard.host("mosquitto")
    first = yard.posts(names=["palezieux", "corberon"])["corberon"]
    folder = yard.state if machine == "same" else yard.folder / "elsewhere"
    second = yard.run("post", "corberon", "--state", folder)
    assert (second.returncode, first.poll()) == (1, None)
    assert "already being worked by another process" in second.stderr
    yard.do("until palezieux wire 1 live")
    yard.do("expect palezieux step in")
    assert state(yard, "corberon")["step"] == "in"


@pytest.mark.parametrize("loss", ["deleted", "older copy"])
def test_a_post_that_lost_its_register_says_so_and_resumes(yard, loss):
    yard.host("embedded", "--speed", "100")
    post = yard.posts(names=["palezieux", "corberon"])["palezieux"]
    file, copy = yard.state / "1902" / "palezieux.sqlite", yard.folder / "copy"
    yard.do("until palezieux wire 1 live")
    with sqlite3.connect(file) as db:
        db.execute("VACUUM INTO ?", (str(copy),))
    yard.do("palezieux block even")
    yard.do("until corberon window 1a red")
    post.terminate()
    post.wait()
    db.close()
    file.unlink()
    if loss == "older copy":
        copy.replace(file)
    post = yard.posts(names=["palezieux"])["palezieux"]
    yard.do("until palezieux step out")
    assert "Out of step with Corbéron" in post.log.read_text()
    assert "resume" in yard.do("refused palezieux open even")
    yard.do("palezieux resume")
    yard.do("until palezieux wire 1 live")
    yard.do("expect palezieux window 1 red")


def test_a_full_disk_ends_the_post_and_nothing_unstored_was_sent(yard):
    yard.host("embedded", "--paused")
    yard.posts(names=["corberon"])
    post = yard.spawn(
        ["sh", "-c", 'ulimit -f 400; exec "$@"', "sh", *BLOCKLINE, "post", "palezieux"]
    )
    wait_for(lambda: state(yard, "palezieux"))
    mqtt = Mqtt(yard, "blockline/1902/palezieux/reply")
    wait_for(
        lambda: mqtt.publish("blockline/1902/palezieux/command", "report fault odd") or post.poll()
    )
    assert post.returncode == 2
    assert "Cannot write the register" in post.log.read_text()
    yard.posts(names=["palezieux"])
    accepted = [r for r in mqtt.heard("blockline/1902/palezieux/reply") if "command" in r]
    assert 0 < len(accepted) <= register(yard, "palezieux").count("report fault odd")


def test_a_line_clock_that_jumps_either_way_frees_nothing(yard):
    host, _ = yard.host("mosquitto", "--speed", "100"), yard.posts("--auto")
    yard.do("fault train 12 stalled")
    yard.do("palezieux block even")
    mqtt = Mqtt(yard, "blockline/1902/host/reply", "blockline/1902/host/clock")
    yard.do("manual all")
    assert mqtt.ask("host", '{"id": "jump", "command": "time 900000"}')["ok"]
    host.kill()
    host.wait()
    yard.start("host", "--state", yard.folder / "new-host")  # its clock starts at the first morning
    lives = len({world["life"] for world in mqtt.heard("blockline/1902/host/clock")})
    wait_for(lambda: len({w["life"] for w in mqtt.heard("blockline/1902/host/clock")}) > lives)
    wait_for(lambda: mqtt.heard("blockline/1902/host/clock")[-1]["time"] > 900000)
    assert all(state(yard, post)["step"] == "in" for post in POSTS)


async def test_a_short_soak(broker):
    assert await soak(broker, trains=12, kills=8, seed=3, speed=1000) == []


def test_the_host_outlives_a_broker_that_is_killed_as_fast_as_it_starts(yard):
    host = yard.host()
    children = Path(f"/proc/{host.pid}/task/{host.pid}/children")
    killed = set()
    for _ in range(10):
        broker = wait_for(lambda: {*children.read_text().split()} - killed).pop()
        os.kill(int(broker), signal.SIGKILL)
        killed.add(broker)
    wait_for(lambda: yard.run("status", "--post", "host").returncode == 0)
    assert host.poll() is None
