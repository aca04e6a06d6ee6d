"""What counts as an incident, how it is told, and what is said of a standing train."""

import pytest
from lines import own_line
from railway import Railway

from blockline.views import notices
from protocol.errors import Refused

TWO_FROM_PALEZIEUX = "auto all; train 2 even; train 4 even; until corberon window 1a red"


def stories(work):
    simulation = work.simulation
    found = simulation.host.clock_message().incidents
    return [[row[10:] for row in notices.story(simulation.line, incident)] for incident in found]


@pytest.mark.parametrize(
    ("year", "steps", "story"),
    [
        (
            "1902",
            f"{TWO_FROM_PALEZIEUX}; palezieux bulletin even",
            [
                "DANGER: trains 2 and 4 are both between Palézieux and Corbéron",
                "Palézieux let a train into a section that held another (art. 1)",
            ],
        ),
        (
            "1902",
            f"{TWO_FROM_PALEZIEUX}; manual all; corberon release even; corberon block even"
            "; palezieux open even",
            [
                "DANGER: trains 2 and 4 are both between Palézieux and Corbéron",
                "Corbéron broke the seal when no train had gone by (art. 24)",
                "Corbéron freed a section that still held a train (art. 12)",
                "Palézieux let a train into a section that held another (art. 1)",
            ],
        ),
        (
            "1902",
            "train 1 odd wrong-line; train 2 even; chexbres open odd; wait 1m; palezieux open even",
            [
                "DANGER: trains 1 and 2 run toward each other on the even track",
                "Chexbres sent a train on the wrong line without line clear (art. 22)",
                "Palézieux sent a train against one on the wrong line (art. 22)",
            ],
        ),
        (
            "1902",
            "auto all; train 1 odd works; train 3 odd; wait 2m; chexbres bulletin odd caution"
            "; wait 10m",
            [
                "DANGER: trains 1 and 3 run toward each other on the odd track",
                "Chexbres sent a train behind a works train that was to turn back (art. 21)",
            ],
        ),
        (
            "1902",
            f"{TWO_FROM_PALEZIEUX}; palezieux bulletin even caution; wait 40s; advance train 4",
            [
                "DANGER: train 4 runs into train 2 between Palézieux and Corbéron",
                "Palézieux sent a train on at caution without cause (art. 24)",
            ],
        ),
        (
            "1938",
            "grandvaux switch out; la-conversion switch out; auto all; train 1 odd"
            "; until section grandvaux puidoux odd 1; train 3 odd; lausanne bulletin odd",
            [
                "DANGER: trains 1 and 3 are both between Lausanne and Puidoux",
                "Lausanne let a train into a section that held another (art. 1)",
            ],
        ),
        (
            "1917",
            "auto all; train 1 odd; train 3 odd; until puidoux window 1 red"
            "; until puidoux window 1 white; fault train 1 stalled; until train 3 standing"
            "; manual puidoux; puidoux route e set; puidoux route e restore"
            "; puidoux route a restore; puidoux route a set; puidoux open A",
            [
                "DANGER: trains 1 and 3 are on the same track at Puidoux",
                "Puidoux let a train onto a track that held another (1917 art. 6)",
            ],
        ),
    ],
)
def test_an_incident_is_told_with_the_acts_that_led_to_it(year, steps, story):
    work = Railway(year)(steps, "wait 1m")
    assert stories(work) == [story]
    with pytest.raises(Refused, match="found an incident at"):
        work("expect safe")
    work("cure train 1 stalled; auto all; until rest")
    assert stories(work) == [story], "it is told once, and until it is acknowledged"
    work("acknowledge")
    assert stories(work) == []
    assert work.simulation.ask("host", "acknowledge").code == "no-incident"


def test_a_train_at_caution_stops_short_and_is_no_incident():
    work = Railway()(TWO_FROM_PALEZIEUX, "wait 1m; fault train 2 stalled")
    work("palezieux bulletin even caution; wait 30m; expect section palezieux corberon even 2")
    first, second = work.simulation.host.trains().trains
    assert 0.1 <= round(second.km - first.km, 3) < 0.13
    work("cure train 2 stalled; until rest; expect safe")


def test_an_engine_that_parts_ahead_of_a_train_at_caution_is_no_incident(tmp_path):
    work = Railway(own_line(tmp_path, "A", "B x", "C"))("auto all; train 1 odd banked-onward")
    work("train 3 odd; wait 1m; a bulletin odd caution; until rest; expect safe")
    assert "arrived 1-engine c" in work.words("host")


@pytest.mark.parametrize(
    ("steps", "said"),
    [
        ("train 2 even", "Train 2 stands at signal even of Palézieux: the keeper has yet to let"),
        ("train 2 even; train 4 even", "Train 4 waits its turn at the platform."),
        (TWO_FROM_PALEZIEUX, "Train 4 stands at signal even of Palézieux: the section ahead holds"),
        ("palezieux open even; palezieux close even; train 2 even", "the signal is latched"),
        ("palezieux block even; train 2 even", "it needs line clear by telegraph"),
        ("auto all; train 2 even; kill corberon; wait 9m", "at Corbéron, which does not answer."),
        ("auto palezieux; corberon disc close; train 2 even; wait 9m", "closed disc of Corbéron"),
        ("auto all; train 2 even; wait 1m; fault train 2 stalled", "Train 2 has stalled."),
        (
            "auto chexbres; train 1 odd banked-return; corberon open odd; wait 12m",
            "Engine 1-engine stands at Corbéron, waiting for the crossover.",
        ),
    ],
)
def test_a_failed_check_says_what_holds_each_standing_train(steps, said):
    with pytest.raises(Refused) as failure:
        Railway()(steps, "expect rest")
    assert said in str(failure.value)


STALLED_AT_CHEXBRES = (
    "auto all; train 2 even; until section corberon chexbres even 1"
    "; until section corberon chexbres even 0; fault train 2 stalled; train 4 even; wait 40m"
)


def test_a_train_stops_short_of_one_that_has_stalled_past_the_last_contact():
    with pytest.raises(Refused, match="Train 4 has stopped short of train 2"):
        Railway()(STALLED_AT_CHEXBRES, "expect safe; expect rest")
    Railway()(STALLED_AT_CHEXBRES, "cure train 2 stalled; until rest; expect safe")


def test_a_train_moved_by_hand_through_one_past_the_last_contact_is_an_incident():
    work = Railway()(STALLED_AT_CHEXBRES, "advance train 4; advance train 4")
    assert "train 4 runs into train 2" in stories(work)[0][0]


def test_a_works_train_meets_one_that_has_left_the_platform_but_not_passed_the_signal():
    work = Railway()("auto all; train 2 even works; until section corberon chexbres even 1")
    work("manual palezieux; train 4 even; wait 1m; palezieux bulletin even caution; wait 20s")
    work("fault train 4 stalled; until train 2 arrived")
    assert "trains 2 and 4 run toward each other" in stories(work)[0][0]


def test_a_works_train_is_said_to_wait_for_the_day_and_nobody_is_told_to_give_auto():
    night = "palezieux night; corberon night; chexbres night; train 2 even works; auto all"
    with pytest.raises(Refused, match="waits for day service") as failure:
        Railway()(night, "wait 1h; expect rest")
    assert "'auto'" not in str(failure.value) and "Palézieux, train 2" in str(failure.value)


def test_opening_behind_an_engine_that_waits_for_the_crossover_is_named():
    work = Railway()("auto chexbres; train 1 odd banked-return; corberon open odd; wait 20m")
    work("corberon close odd; corberon release odd; corberon block odd; train 3 odd")
    work("auto palezieux; palezieux release odd; wait 30m; corberon open odd; wait 1m")
    assert stories(work) == [
        [
            "DANGER: trains 1-engine and 3 are both between Corbéron and Palézieux",
            "Corbéron let a train into a section that held another (art. 1)",
        ]
    ]
