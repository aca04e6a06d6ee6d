"""`simulate`, its summary of delays and its graph."""

from xml.etree import ElementTree

import pytest
from railway import spell
from support import ROOT

from blockline import main
from blockline.cli.actions import simulate
from blockline.graph.drawing import draw
from blockline.graph.journeys import journeys
from blockline.graph.marks import faults
from blockline.host.state import Booking
from blockline.sim.scenario import work_day
from protocol.clock import DAY, MORNING
from protocol.line.load import load_line

TRAIN = Booking("11", "odd", MORNING)


def worked(line, service, *spells):
    spells = [spell(fault, *times, line) for fault, _, *times in spells]
    registers = work_day(line, service, spells).registers
    return registers, journeys(line, registers["host"])


def drawn(svg, kind):
    return [e for e in ElementTree.fromstring(svg).iter() if e.get("class") == kind]


def test_a_delay_is_laid_where_it_arose(line):
    stall = ("fault train 11 stalled", "cure train 11 stalled", MORNING + 100, MORNING + 400)
    _, (first, second) = worked(line, [TRAIN, Booking("13", "odd", MORNING + 60)], stall)
    _, (alone,) = worked(line, [TRAIN])
    assert alone.delay < 5
    assert first.lost["chexbres", "corberon"] == pytest.approx(300)
    assert max(second.lost, key=second.lost.get) == ("chexbres",)
    run = 8500 / (30 / 3.6)
    assert second.delay == pytest.approx(second.arrived - second.booked - run)


@pytest.mark.parametrize("kind", ["ordinary", "through", "branch"])
def test_an_unhindered_train_loses_no_time_at_a_station(kind):
    _, (train,) = worked(load_line("1917"), [Booking("11", "odd", MORNING, kind)])
    assert train.arrived
    assert train.delay < 15


def test_two_trains_of_one_number_keep_their_own_paths(line):
    service = [Booking("11", "odd", DAY - 60), Booking("11", "odd", DAY + 60)]
    for journey in worked(line, service)[1]:
        kms = [km for _, km in journey.path]
        assert (kms[0], kms[-1], kms) == (12.1, 20.6, sorted(kms))


def test_the_graph_shows_trains_sections_bells_and_faults(line):
    cut = ("cut chexbres corberon even", "mend corberon chexbres", MORNING + 100, MORNING + 160)
    registers, trains = worked(line, [TRAIN], cut)
    svg = draw(line, registers, trains)
    keys = {"train": 1, "blocked": 2, "sign-1": 2 + 1, "sign-2": 2 + 1, "sign-fault": 1 + 1}
    assert {kind: len(drawn(svg, kind)) for kind in keys} == keys  # each sign is in the key too
    (fault,) = faults(line, registers, trains, DAY)
    assert (fault.ends - fault.begins, fault.km) == pytest.approx((60, (12.1 + 16.509) / 2))


def test_users_text_stays_text(tmp_path):
    name = "<script>a()</script> &amp;"
    posts = f'post = [{{name = "{name}", km = 0}}, {{name = "B", km = 1}}]'
    (tmp_path / "x.toml").write_text(f'name = "x"\ntitle = "{name}\\u0001"\n{posts}')
    line = load_line(str(tmp_path / "x.toml"))
    elements = list(ElementTree.fromstring(draw(line, *worked(line, [TRAIN]))).iter())
    assert name in [element.text for element in elements]
    assert not [element for element in elements if "script" in element.tag]


def test_a_seed_gives_the_same_bytes_and_another_seed_others(sandbox):
    def day(seed, hashing):
        args = (ROOT / "examples/morning.csv", "--faults", "--seed", seed, "--graph", "day.svg")
        done = sandbox.run("simulate", *args, PYTHONHASHSEED=hashing)
        assert done.returncode == 0
        assert "Trains: 8. Arrived: 8." in done.stdout
        return done.stdout, (sandbox.folder / "day.svg").read_bytes()

    assert day(7, "1") == day(7, "2") != day(8, "1")


def test_a_day_that_fails_names_the_command_that_replays_it(monkeypatch, capsys):
    spells = {
        5: [spell("fault train 30 stalled", MORNING + 60, MORNING)]
    }  # cured before it is laid
    monkeypatch.setattr(simulate, "draw_faults", lambda line, service, seed: spells.get(seed, []))
    assert main(["simulate", "--faults", "--seed", "4", "--seeds", "2", "--lang", "en"]) == 1
    out, err = capsys.readouterr()
    assert out.startswith("Seed 5: Train 30 never came in.\nSeeds 4 to 5.")
    assert err.endswith("blockline simulate --line 1902 --faults --seed 5\n")


def test_a_graph_never_replaces_a_timetable(sandbox):
    (sandbox.folder / "day.csv").write_text("mine")
    assert sandbox.run("simulate", "--graph", "day.csv").returncode == 2
    assert (sandbox.folder / "day.csv").read_text() == "mine"
