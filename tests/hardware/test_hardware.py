"""A layout whose devices are all in order."""

import pytest
from layout import CLUB, POSTS, lay_out
from support import ROOT, wait_for

from blockline.hardware.sensors import Debounce
from protocol.line.load import load_line


def test_a_train_counts_once_however_its_sensor_flickers():
    sensor = Debounce(quiet=2)
    counted = []
    for on, off in ((0, 0.01), (0.02, 0.3), (1.5, 1.6), (3, 60), (61, 61.1), (64, 65)):
        counted += [on] * sensor.on(on) + [on] * sensor.on(off)  # the second is a repeat
        sensor.off(off)
    assert counted == [0, 64]


def test_every_topic_and_payload_can_be_chosen(tmp_path):
    own = 'arm.odd = { topic = "mast/ash", clear = "green" }'
    styles = '[hardware]\nsignal.stop = "red"\nsensor = { topic = "in/{id}", on = 1, off = 0 }\n'
    (tmp_path / "x.toml").write_text(CLUB.read_text().replace("arm.odd = 1", own) + styles)
    ash, birch, *_ = load_line(str(tmp_path / "x.toml")).posts.values()
    devices = (ash.outputs[0], birch.outputs[0], ash.sensors[0])
    assert [(device.topic, device.on, device.off) for device in devices] == [
        ("mast/ash", b"green", b"red"),
        ("track/turnout/2", b"THROWN", b"red"),
        ("in/10", b"1", b"0"),
    ]


def test_sensors_take_a_train_through_five_posts(sandbox):
    layout = lay_out(sandbox, "mosquitto")
    layout.publish("sensor/22", "ACTIVE")  # left by yesterday's last train
    sandbox.posts("--auto", names=POSTS)
    assert sandbox.run("do", "train", "1", "odd").returncode == 1
    train = sandbox.spawn([ROOT / "examples/club-train.sh", *layout.options])
    assert train.wait(60) == 0
    sandbox.do("until rest")
    for n in range(1, 6):
        assert "".join(p[0] for p in layout.heard(f"turnout/{n}")).strip("C") == "T"
        layout.shows(f"turnout/{n}", "CLOSED")
    assert "ON OFF" in " ".join(layout.heard("light/4"))
    wait_for(lambda: layout.heard("light/20").count("ON") == 5)  # bell 1
    register = sandbox.run("register", "birch").stdout
    assert (register.count("Treadle odd"), register.count("Rail contact 2")) == (1, 1)


@pytest.mark.parametrize(("broker", "end"), [("embedded", "kill"), ("mosquitto", "terminate")])
@pytest.mark.slow
def test_a_signal_is_at_stop_without_its_post_and_after_trains_went_unheard(sandbox, broker, end):
    layout = lay_out(sandbox, broker)
    birch = sandbox.posts(names=POSTS[1:3])["birch"]
    sandbox.do("until birch wire 2 live")
    sandbox.do("birch open odd")
    layout.shows("turnout/2", "THROWN")
    getattr(birch, end)()
    layout.shows("turnout/2", "CLOSED")
    assert layout.retained("turnout/2") == "CLOSED"

    sandbox.posts(names=["birch"])
    sandbox.do("until birch wire 2 live")
    sandbox.do("expect birch arm odd clear")
    assert "held at stop" in sandbox.run("register", "birch").stdout
    layout.publish("turnout/2", "THROWN")  # a slip of the hand in JMRI
    wait_for(lambda: layout.heard("turnout/2").count("THROWN") == 2)
    layout.shows("turnout/2", "CLOSED")


def test_without_a_platform_sensor_a_station_opens_when_the_section_is_free(sandbox):
    line = sandbox.folder / "club.toml"
    line.write_text(CLUB.read_text().replace("platform.odd = 10", "crank.odd = 13"))
    layout = lay_out(sandbox, "embedded", line)
    sandbox.posts("--auto", names=POSTS[:2])
    layout.shows("turnout/1", "THROWN")
    sandbox.do("manual ash")
    layout.strike(11)
    layout.shows("turnout/1", "CLOSED")
    sandbox.do("ash close odd")
    layout.strike(13)
    sandbox.do("until birch sector 2a 1")
