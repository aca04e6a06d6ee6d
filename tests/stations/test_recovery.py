"""Whatever keepers do, automatic keepers or the hints bring the line back."""

import re
from random import Random

import pytest
from lines import own_line
from railway import Railway, given

import blockline
from blockline.host.state import Booking
from blockline.sim import slips
from blockline.sim.scenario import Spell, built_in_service, draw_faults, failings, work_day
from blockline.views import notices
from protocol.clock import MORNING
from protocol.faults import Doomed
from protocol.line.load import load_line
from protocol.parsers import Placed
from stations.block import recovery, tally
from stations.handles import Side
from stations.inputs import Start

MESSES = {
    "a signal opened for no train": ("1902", "corberon open odd"),
    "a station's signal opened for no train": ("1902", "chexbres open odd"),
    "a latch at a block post": ("1902", "corberon open even; corberon close even"),
    "half a blocking": ("1902", "chexbres block odd 3"),
    "the key used for no engine": (
        "1902",
        "corberon key odd in; corberon release odd; corberon block odd alone",
    ),
    "a section freed in front of its train": (
        "1902",
        "auto chexbres; train 1 odd; train 3 odd; until corberon window 2a red"
        "; corberon release odd; corberon block odd",
    ),
    "a train sent from a station at caution": (
        "1902",
        "train 2 even; palezieux bulletin even caution; train 4 even",
    ),
    "a line clear given too soon": (
        "1902",
        "auto palezieux; palezieux isolate even; palezieux night; train 2 even; train 4 even"
        "; wait 5s; chexbres telegraph even clear; until train 2 running; wait 1m"
        "; chexbres telegraph even clear; wait 1m; expect train 4 waiting",
    ),
    "the disc closed under an open semaphore": (
        "1902",
        "corberon open even; corberon disc close; corberon crossover reverse; train 2 even",
    ),
    "an open signal against a wrong-line train": (
        "1902",
        "chexbres open odd; train 2 even wrong-line",
    ),
    "night at one post": ("1902", "corberon night; train 1 odd; train 90 even works"),
    "morning with a train out": (
        "1902",
        "auto all; chexbres night; corberon night; palezieux night; train 1 odd"
        "; until section chexbres corberon odd 1; chexbres day; corberon day; palezieux day",
    ),
    "a treadle struck by nothing": ("1902", "palezieux open even; palezieux treadle even"),
    "a dislocated exit signal": (
        "1917",
        "puidoux isolate E; puidoux route e set; puidoux open E; train 1 odd",
    ),
    "a track window turned red for no train": (
        "1917",
        "puidoux route f set; puidoux open F; puidoux route c set; puidoux open C",
    ),
    "two trains for one exit signal": (
        "1938",
        "auto all; train 1 odd; wait 12m; train 3 odd goods",
    ),
    "a bell that rings as the keeper leaves": (
        "1938",
        "lausanne ring la-conversion 3; la-conversion switch out; lausanne block odd",
    ),
}


@pytest.mark.parametrize("mess", MESSES)
def test_automatic_keepers_clear_up(mess):
    year, steps = MESSES[mess]
    Railway(year)(steps, "auto all; until rest; expect safe")


def follow_hints(work):
    """People at every post, who do what is due and otherwise wait. Returns the hints followed."""
    simulation, followed = work.simulation, []
    for _ in range(1000):
        posts = {name: box.readings() for name, box in simulation.posts.items()}
        duties = [(duty, name) for name, shown in posts.items() for duty in shown.duties]
        if not simulation.host.state.every_train() and all(r.at_rest for r in posts.values()):
            return followed
        if due := next(((d, name) for d, name in duties if d.at <= simulation.now), None):
            assert simulation.ask(due[1], " ".join(due[0].command)).ok
            followed.append(due[0].reason)
        else:
            wake = min([simulation.host.wake, *(duty.at for duty, _ in duties)])
            assert wake < float("inf"), "every hint is silent"
            simulation.set_time(wake)
        simulation.settle()
    pytest.fail(f"the hints run in a circle: {followed[-12:]}")


@pytest.mark.parametrize("mess", MESSES)
def test_the_hints_alone_clear_up(mess):
    year, steps = MESSES[mess]
    work = Railway(year)(steps, "manual all")
    assert follow_hints(work)
    work("expect safe")


@pytest.mark.parametrize("seed", range(20))
def test_the_hints_lead_out_of_a_beginners_slips(seed):
    random = Random(seed)
    work = Railway()(f"auto all; train 1 odd; train 2 even; wait {random.randint(1, 700)}s")
    work("manual all")
    for _ in range(3):
        work(str(slips.SlipPicker(random, "corberon")(work.simulation)))
    follow_hints(work("manual all"))


def test_an_engine_parts_once_on_a_line_with_two_crossovers(tmp_path):
    work = Railway(own_line(tmp_path, "A", "B x", "C x", "D"))
    work("auto all; train 1 odd banked-return; train 3 odd banked-onward; until rest; expect safe")
    arrived = [words for words in work.words("host") if words.startswith("arrived")]
    assert sorted(arrived) == [
        "arrived 1 d",
        "arrived 1-engine a",
        "arrived 3 d",
        "arrived 3-engine d",
    ]
    work("never c key; never c dispatch")


@pytest.mark.parametrize("name", ["beat", "doom", "reset", "acknowledge", "lamp", "fuse", "points"])
def test_no_name_of_a_post_or_train_has_a_second_meaning(tmp_path, name):
    work = Railway(own_line(tmp_path, "A", name, "signal"))
    work(f"auto all; train {name} even; fault train {name} stalled; fault signal {name} noisy")
    work(
        f"cure train {name} stalled; cure signal {name} noisy; {name} report fault odd; until rest"
    )
    line = work.simulation.line
    service = built_in_service(line)[:4]
    assert failings(work_day(line, service, draw_faults(line, service, 1))) == []


def test_night_service_that_all_keep_lasts_until_morning():
    work = Railway()("auto all; palezieux night; corberon night; chexbres night; wait 23h")
    work("expect corberon working even night; until rest; saw corberon day after 23h59m")


def test_no_wait_runs_out_on_a_real_train_that_nobody_can_see():
    work = Railway()
    work.simulation.host.real_trains = True
    work("auto all; wait 1s; palezieux open even; wait 3h")
    work("never palezieux close; palezieux treadle even; until corberon arm even clear")
    work("corberon contact 1; wait 3h; expect corberon window 1 red; never chexbres release")


@pytest.mark.parametrize(
    ("steps", "post", "said"),
    [
        (
            "train 2 even; palezieux block even",
            "palezieux",
            "You blocked before the train had left",
        ),
        ("palezieux block even", "palezieux", "You blocked for no train (art. 25). It will take"),
        ("train 1 odd; chexbres open odd; chexbres close odd", "chexbres", "needs a bulletin"),
        ("corberon release odd", "corberon", "You broke the seal when no train had gone by"),
        ("corberon disc close", "corberon", "it will take the seal to open it"),
        ("corberon isolate odd; corberon open odd", "corberon", "must be repaired"),
    ],
)
def test_a_slip_is_named_with_its_cost_until_it_is_put_right(steps, post, said):
    work = Railway()(steps)
    assert said in notices.slipped(work.simulation.posts[post].readings())
    work("auto all; train 11 odd; until rest")
    assert notices.slipped(work.simulation.posts[post].readings()) == ""


@pytest.mark.parametrize("year", ["1902", "1938"])
def test_automatic_keepers_make_no_slip(year):
    line, made = load_line(year), []
    day = work_day(line, [])
    for post in line.posts:
        day.disks[post].listeners.append(
            lambda _, p=post: made.extend(day.posts[p].snapshot().lineside.slips)
        )
    for booking in built_in_service(line):
        day.send("host", f"train {booking.train} {booking.direction} {booking.kind}")
    day.run(day.now + 86400)
    assert (failings(day), made) == ([], [])


def slipped_day(line, seed, faults):
    service = built_in_service(line)[:8] + built_in_service(line)[11:18:6]
    spells = draw_faults(line, service, seed) if faults else []
    return work_day(
        line, service, spells, slips.draw_slips(line, service, seed, 8), seed if faults else None
    )


@pytest.mark.parametrize("faults", [False, True])
@pytest.mark.parametrize(("name", "seeds"), [("1902", 16), ("1917", 4), ("1938", 3), ("own", 4)])
def test_days_with_slips_come_back(tmp_path, name, seeds, faults):
    line = load_line(own_line(tmp_path, "A", "B xs", "C xs", "D") if name == "own" else name)
    for seed in range(seeds):
        day = slipped_day(line, seed, faults)
        assert (day.slips, failings(day)) == (8, []), seed


def test_slips_are_of_every_kind(line):
    made = set()
    scenes = (
        "train 1 odd; wait 1s",
        "auto chexbres; train 1 odd; wait 15m",  # it stands at Corbéron
        "palezieux telegraph even ask; chexbres telegraph even clear; train 2 even; wait 1m",
        "palezieux block even",
        "chexbres open odd; chexbres treadle odd; chexbres close odd; chexbres block odd",
    )
    for seed in range(45):
        work = Railway()(scenes[seed % len(scenes)], "manual all")
        pick = slips.SlipPicker(Random(seed), list(line.posts)[seed % 3])
        for _ in range(60):
            work.simulation.give(order := pick(work.simulation))
            work.simulation.settle()
            made.add(type(order.command))
    kinds = (k for post in line.posts.values() for k in slips.commands_by_kind(line, post))
    assert {str(kind[0]) for kind in kinds if type(kind[0]) not in made} <= {"resume"}


def test_a_train_between_signal_and_treadle_at_an_upgrade_is_tallied():
    work = Railway()("auto all; train 1 odd; until section corberon palezieux odd 1")
    post = work.simulation.posts["corberon"]
    watch = Side(post.post, post.state, "odd").watch
    assert [train.phase for train in watch.trains] == ["passed"]
    watch.sent = ()  # as the first release stored it
    post.apply(Start())
    assert [train.train for train in Side(post.post, post.state, "odd").watch.sent] == ["1"]


def test_without_the_tally_a_keeper_is_caught_sending_a_train_in(line, monkeypatch):
    monkeypatch.setattr(tally, "section_empty", lambda s: True)
    service = [Booking("2", "even", MORNING), Booking("4", "even", MORNING)]
    acts = ("manual", "close even", "release even", "block even")
    made = [(MORNING + 90 + n, given("corberon", act)) for n, act in enumerate(acts)]
    assert ("sent-into", "palezieux open even (2)") in failings(work_day(line, service, (), made))


def test_a_failure_is_shrunk_to_a_drill_that_shows_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "few.csv").write_text("train,direction,departs\n1,odd,06:00\n2,even,06:10\n")
    with monkeypatch.context() as broken:
        broken.setattr(recovery, "_stuck", lambda s: False)
        for seed in range(40):
            if blockline.main(["simulate", "few.csv", "--slips", "8", "--seed", str(seed)]):
                break
        steps, file = re.search(r"to (\d+) steps: .* (\S+)", capsys.readouterr().err).groups()
        assert int(steps) < 12
        assert blockline.main(["drill", "--simulate", file]) == 1
    assert blockline.main(["drill", "--simulate", file]) == 0


@pytest.mark.parametrize("year", ["1902", "1938"])
def test_no_change_of_a_tally_goes_untold(year):
    """A post works out only those tallies that a step may have changed."""
    line, looked = load_line(year), []

    def look(day):
        for node in day.posts.values():
            for far, circuit in node.circuits.mail.items():
                looked.append(circuit.told == tally.tallies(node.post, node.state, far))
        return given("corberon", "report fault odd", line)

    service = built_in_service(line)[:4]
    glances = [(MORNING + seconds + 0.5, look) for seconds in range(0, 3000, 7)]
    work_day(line, service, (), [*slips.draw_slips(line, service, 3, 60), *glances])
    assert looked and all(looked)


def test_a_vehicle_left_on_a_pedal_is_moved_clear():
    work = Railway("1917").refuses("puidoux clear-pedal 1/2", "pedal-clear", "1917:2")
    work("puidoux points 1/2 reverse; puidoux pedal 1 on; train 2 even; auto all; until rest")
    work("saw puidoux clear-pedal 1/2")


def test_a_flap_does_not_wait_for_ever_for_a_train_that_was_announced_in_error():
    work = Railway()("auto all; corberon ring chexbres 1 even; fault chexbres bell 1; wait 3m")
    work("expect chexbres flap 1 down; until rest; never chexbres bell 1 2")


@pytest.mark.parametrize("kind", ["banked-onward", "banked-return"])
def test_no_line_clear_while_a_silent_post_may_hold_a_banking_engine(kind):
    """The post dies as the train passes, before it has told anyone of the engine."""
    line = load_line("1902")
    service = [Booking("1", "odd", MORNING, kind), Booking("3", "odd", MORNING + 600)]
    passes = next(
        entry.time
        for entry in work_day(line, service).registers["host"]
        if entry.begins_with(("passed", "1", "corberon"))
    )
    death = Spell(Placed("host", Doomed("corberon")), passes - 5, passes + 1800)
    assert failings(work_day(line, service, [death])) == []
