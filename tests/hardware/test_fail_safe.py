"""Devices out of order, echoes, and the rest of a club's traffic."""

import subprocess
from types import SimpleNamespace

import pytest
from layout import CLUB, POSTS, lay_out
from support import need, state, wait_for

from blockline.hardware import port as ports
from protocol.line.hardware import Output


def birch(sandbox, *steps):
    sandbox.posts(names=POSTS[1:3])
    sandbox.do("until birch wire 2 live")
    for step in steps:
        sandbox.do(f"birch {step}")


def warned(sandbox, *words, post="birch"):
    wait_for(
        lambda: state(sandbox, post).get("warnings") == ([["device", *words]] if words else [])
    )


def test_a_treadle_that_never_went_off_holds_its_signal_and_still_counts_the_next_train(sandbox):
    layout = lay_out(sandbox, "embedded")
    birch(sandbox)
    layout.publish("sensor/21", "ACTIVE")
    wait_for(lambda: "Treadle odd" in sandbox.call("register", "birch").stdout)
    sandbox.do("birch open odd")
    warned(sandbox, "treadle", "odd", "stuck")
    assert "treadle.odd has not gone off" in sandbox.call("register", "birch").stdout
    layout.strike(21)
    sandbox.do("until birch arm odd stop")
    warned(sandbox)
    assert "THROWN" not in layout.heard("turnout/2")


@pytest.mark.slow
def test_a_treadle_that_was_on_before_the_post_started_holds_its_signal_until_it_goes_off(sandbox):
    layout = lay_out(sandbox, "embedded")
    layout.publish("sensor/21", "ACTIVE")
    birch(sandbox, "open odd")
    warned(sandbox, "treadle", "odd", "stuck")
    assert "THROWN" not in layout.heard("turnout/2")
    layout.publish("sensor/21", "INACTIVE")
    layout.shows("turnout/2", "THROWN")


@pytest.mark.slow
def test_a_signal_waits_until_its_treadle_would_count_the_next_train(sandbox):
    line = sandbox.folder / "club.toml"
    line.write_text(CLUB.read_text() + "[hardware]\nsensor.quiet = 600\n")
    layout = lay_out(sandbox, "embedded", line)
    birch(sandbox)
    layout.strike(21)
    wait_for(lambda: "Treadle odd" in sandbox.call("register", "birch").stdout)
    sandbox.do("birch open odd")
    layout.publish("turnout/2", "?")  # its answer shows that the post has had its say
    wait_for(lambda: layout.heard("turnout/2")[-2:] == ["?", "CLOSED"])
    assert "THROWN" not in layout.heard("turnout/2")


def test_a_signal_is_put_back_to_stop_however_often_it_is_cleared_by_others():
    port = ports.Port(Output("arm", "odd", "arm", b"THROWN", b"CLOSED"), lambda: None, lambda: None)
    sent = []
    port.link = SimpleNamespace(publish=lambda _, payload, retain: sent.append(payload))
    for _ in range(9):
        port.received("arm", b"THROWN", False)
        port.beat()
    assert (sent, port.contested) == ([b"CLOSED"] * 9, True)


def test_an_unknown_payload_may_have_been_a_train(sandbox):
    layout = lay_out(sandbox, "embedded")
    birch(sandbox, "open odd")
    layout.shows("turnout/2", "THROWN")
    layout.publish("sensor/21", "active")
    layout.shows("turnout/2", "CLOSED")
    warned(sandbox, "treadle", "odd", "garbled", "active")
    layout.publish("sensor/21", "INACTIVE")
    warned(sandbox)
    assert layout.retained("turnout/2") == "CLOSED"
    assert "held at stop" in sandbox.call("register", "birch").stdout


def as_user(sandbox, user, program, *args):
    url = (sandbox.state / "club/access" / f"{user}.url").read_text().strip()
    topic, *rest = args
    return [need(program), "-L", f"{url}/{topic}", *rest]


@pytest.mark.slow
def test_a_sensor_that_the_broker_keeps_from_its_post_is_deaf(sandbox):
    sandbox.env["BLOCKLINE_LINE"] = str(CLUB)
    sandbox.host("embedded", "--passwords", "--layout-topic", "track/power")
    arm = sandbox.spawn(as_user(sandbox, "layout", "mosquitto_sub", "track/turnout/2")).log
    changed = sandbox.folder / "club.toml"  # after the host has given out the rights
    changed.write_text(CLUB.read_text().replace("treadle.odd = 21", "treadle.odd = 29"))
    sandbox.env["BLOCKLINE_LINE"] = str(changed)
    birch(sandbox, "open odd")
    warned(sandbox, "treadle", "odd", "deaf")
    assert wait_for(arm.read_text).split() == ["CLOSED"]

    subprocess.run(as_user(sandbox, "layout", "mosquitto_pub", "track/power", "-r", "-m", "ON"))
    power = as_user(sandbox, "layout", "mosquitto_sub", "track/power", "-C", "1", "-W", "20")
    assert subprocess.check_output(power) == b"ON\n"


@pytest.mark.parametrize("topic", ["#", "+/x", "blockline/#", "$SYS/#", "a/#/b", "a b"])
def test_the_layout_cannot_be_given_the_lines_own_topics(sandbox, topic):
    done = sandbox.call("passwords", "--broker", "127.0.0.1", "--layout-topic", topic)
    assert (done.returncode, "cannot be a --layout-topic" in done.stderr) == (2, True)


@pytest.mark.slow
def test_an_output_that_the_broker_will_not_retain_is_told_of(sandbox):
    line = sandbox.folder / "club.toml"
    line.write_text(CLUB.read_text().replace("arm.odd = 1, window.2 = 1", "arm.odd = 1"))
    sandbox.env["BLOCKLINE_LINE"] = str(line)
    sandbox.mosquitto("allow_anonymous true\nretain_available false")
    sandbox.posts(names=["ash"])
    warned(sandbox, "arm", "odd", "unreachable", post="ash")


@pytest.mark.parametrize("hears_itself", [False, True])
@pytest.mark.parametrize("late", [1, 2, 3, 6])
def test_echoes_get_no_answer_that_could_keep_them_going(monkeypatch, late, hears_itself):
    """Like a light of JMRI's, this one publishes each change that it hears, some beats later."""
    clock = SimpleNamespace(beat=0)
    monkeypatch.setattr(ports, "monotonic", lambda: 100 + clock.beat * 0.12)
    port = ports.Port(Output("bell", "2a", "bell", b"ON", b"OFF"), lambda: None, lambda: None)
    sent, echoes, light = [], [], [b"OFF"]

    def carry(payload, heard_by_light=True):
        port.received("bell", payload, False)
        if heard_by_light and payload != light[0]:
            light[0] = payload
            echoes.append((clock.beat + late, payload))

    port.link = SimpleNamespace(publish=lambda _, it, retain: (sent.append(it), carry(it)))
    port.strokes = 1
    for clock.beat in range(500):
        port.beat()
        for _, payload in [echo for echo in echoes if echo[0] == clock.beat]:
            carry(payload, hears_itself)
    assert sent == [b"ON", b"OFF"]
    assert port.contested == hears_itself  # its own loop, which only JMRI's settings can end


@pytest.mark.slow
def test_line_test_works_each_output_and_shows_each_sensor(sandbox):
    layout = lay_out(sandbox, "embedded")
    sandbox.posts(names=["ash"])
    test = sandbox.start("line", "test", "--hold", "0.01")
    wait_for(lambda: "set off each sensor" in test.log.read_text())
    layout.strike(21)
    layout.publish("sensor/52", "1")
    wait_for(lambda: "track/sensor/52  sent '1', which is neither" in test.log.read_text())
    test.terminate()
    test.wait(40)
    said = test.log.read_text()
    assert "birch treadle.odd  track/sensor/21  on\n" in said
    assert said.count("never came on") == 9
    assert "track/turnout/1  left alone" in said and "THROWN" not in layout.heard("turnout/1")
    for n in range(2, 6):
        assert "".join(p[0] for p in layout.heard(f"turnout/{n}")).strip("C") == "T"
        assert layout.retained(f"turnout/{n}") == "CLOSED"
