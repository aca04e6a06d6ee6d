"""`blockline reset`, on a simulated line and on real ones."""

import json
import subprocess
from random import Random

import pytest
from railway import Railway
from support import BLOCKLINE, POSTS, Mqtt, register, state, wait_for

from blockline.sim import slips

MESS = (
    "train 2 even",
    "palezieux block even",
    "corberon release even",
    "corberon block even 3",
    "cut chexbres corberon odd",
    "fault chexbres away",
)


@pytest.mark.parametrize("year", ["1902", "1938"])
@pytest.mark.parametrize("seed", range(5))
def test_any_mess_is_put_at_rest_and_the_line_works_on(year, seed):
    random = Random(seed)
    work = Railway(year)("auto all; train 1 odd banked-return; train 2 even; train 4 even")
    for _ in range(25):
        work(f"wait {random.randint(1, 60)}s")
        work(str(slips.SlipPicker(random, "corberon")(work.simulation)))
    before = {party: work.words(party) for party in work.simulation.registers}
    work("cut corberon palezieux; fault corberon away; reset; expect rest; expect safe")
    for name, box in work.simulation.posts.items():
        shown = box.readings()
        assert (set(shown.seal.values()), set(shown.wire.values())) == ({"intact"}, {"live"})
        assert shown.duties == [] and work.words(name)[: len(before[name])] == before[name]
    work("auto all; train 1 odd; train 2 even; until rest; expect safe")


def test_a_post_that_was_down_falls_in_before_any_later_train():
    work = Railway()("auto all; train 2 even; until chexbres window 1 red; kill corberon; reset")
    work("wait 1m; train 4 even; wait 10m; start corberon; saw corberon reset")
    work("until rest; expect safe")
    work("saw corberon train 4 cleared; never corberon out-of-step")


def test_a_post_killed_as_it_stores_the_reset_takes_it_once():
    work = Railway()("auto all; train 2 even; until corberon window 1a red")
    work.simulation.disks["palezieux"].doomed = True
    work("reset; start palezieux; train 4 even; until corberon window 1a red")
    work("kill palezieux; start palezieux; expect palezieux window 1 red")
    assert work.words("palezieux").count("reset") == 1


def make_mess(sandbox):
    wait_for(lambda: state(sandbox, "corberon").get("wire", {}).get("1") == "live")
    for step in MESS:
        sandbox.do(step)


@pytest.mark.slow
def test_a_running_line_is_reset_once_whatever_is_replayed(sandbox):
    sandbox.host("mosquitto", "--paused")
    posts = sandbox.posts()
    make_mess(sandbox)
    entries = register(sandbox, "corberon")
    mqtt = Mqtt(sandbox, "blockline/1902/host/command", "blockline/1902/host/track/+")
    sandbox.do("kill chexbres")
    posts["chexbres"].wait(10)
    done = sandbox.run("reset", "--yes")
    assert (done.returncode, "Chexbres is down" in done.stdout) == (0, True)
    sandbox.posts(names=["chexbres"])
    wait_for(lambda: sandbox.call("do", "expect rest").returncode == 0)
    assert state(sandbox, "corberon")["seal"]["even"] == "intact"
    assert register(sandbox, "corberon")[: len(entries)] == entries

    make_mess(sandbox)
    copies = [row.split(" ", 1) for row in mqtt.log.read_text().splitlines() if '"reset' in row]
    assert {topic.split("/")[3] for topic, _ in copies} == {"command", "track"}
    for topic, payload in (*copies, ("blockline/1902/host/command", "reset")):
        mqtt.publish(topic, payload)
        mqtt.publish(topic, payload, "--retain")
    sandbox.do("kill corberon")
    posts["corberon"].wait(10)
    sandbox.posts(names=["corberon"])
    sandbox.do("expect train 2 waiting")
    for party in (*POSTS, "host"):
        assert register(sandbox, party).count("reset") == 1


def stop_all(children):
    for child in reversed(children):
        child.terminate()
        child.wait(10)


@pytest.mark.slow
def test_a_stopped_line_is_reset_in_its_registers_after_asking(sandbox):
    assert "nothing to reset" in sandbox.run("reset", "--yes").stderr
    children = [sandbox.host("embedded", "--paused"), *sandbox.posts().values()]
    make_mess(sandbox)
    stop_all(children)

    def answer(said):
        run = [*BLOCKLINE, "reset"]
        return subprocess.run(run, input=said, env=sandbox.env, capture_output=True, text=True)

    assert [answer(said).returncode for said in ("", "\n", "no\n")] == [2, 1, 1]
    assert "reset" not in register(sandbox, "corberon")
    assert "is at rest" in answer("y\n").stdout
    assert register(sandbox, "corberon")[-1] == "reset"
    children = [sandbox.host(), *sandbox.posts().values()]
    sandbox.do("expect rest")
    make_mess(sandbox)
    stop_all(children)
    for file in sandbox.folder.rglob("host.sqlite*"):  # a new host knows nothing of the first reset
        file.unlink()
    assert "is at rest" in answer("y\n").stdout
    assert register(sandbox, "corberon").count("reset") == 2
    sandbox.host()
    sandbox.posts()
    sandbox.do("expect rest")
    assert (
        json.loads(sandbox.run("status", "--json").stdout)["corberon"]["seal"]["even"] == "intact"
    )
