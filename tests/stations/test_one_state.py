"""Single rules, each on a state that is made for it. Whole days seldom come to these corners."""

from dataclasses import replace

import pytest

from protocol.commands import block as cmd
from protocol.line.load import load_line
from protocol.messages import Counters, Letter, Mail, Sighting, Tally, TrackEvent, decode, encode
from protocol.readings import Seen
from stations.block import recovery, slips, tally, telegraph
from stations.handles import Side
from stations.inputs import Commanded, FromTrack, Heard
from stations.keeper import frame
from stations.keeper.duties import duties
from stations.state import Sent, Tray, at_rest
from stations.step import step

NOW = 30_000.0
RED_AHEAD, RED_IN_REAR = {"ahead": {"turns": 8}}, {"rear": {"heard": 8}}
OUT = (Sent(9, "9", "ordinary"),)


def side(where, year="1902", told=(), **parts):
    """`parts` are changes to a post at rest. The posts in `told` have sent an empty tally."""
    name, signal = where.split()
    post = load_line(year).posts[name]
    s = Side(post, at_rest(post, name), signal, NOW)
    for end in s.state.ends.values():
        end.live = end.met = True
    s.state.world = "w"
    s.state.trays = {far: Tray(tallies=(Tally(s.instrument.direction, "w", True),)) for far in told}
    for part, changes in parts.items():
        for field, value in changes.items():
            setattr(getattr(s, part), field, value)
    return s


def trains(*kinds, phase="standing", signal="even", **more):
    seen = (Seen(signal, str(n), n, kind, phase, NOW, **more) for n, kind in enumerate(kinds, 1))
    return {"trains": tuple(seen)}


def after(s, event):
    return Side(s.post, step(s.post, s.state, event, NOW, "life").state, s.name)


def sees(s, phase, kind="ordinary", outside=False):
    sighting = Sighting(s.name, "1", 1, kind, phase, outside)
    return after(s, FromTrack("w", TrackEvent(1, sighting=sighting)))


def asked_of(s):
    return [(d.reason, d.article, d.at) for d in duties(s.post, s.state)]


def reasons(s):
    return [reason for reason, _, _ in asked_of(s)]


def test_a_works_train_that_is_home_leaves_the_block_suspended():
    assert sees(side("palezieux even"), "home", "works").desk.suspended


@pytest.mark.parametrize(("signal", "reported"), [("even", True), ("odd", False)])
def test_an_arm_that_stays_up_behind_a_train_is_a_fault_only_with_a_treadle(signal, reported):
    s = side(f"corberon {signal}", gear={"winch": "clear", "arm": "clear"})
    assert sees(s, "passed").desk.fault_to_report == reported


@pytest.mark.parametrize(("told", "promised"), [((), False), (["palezieux"], True)])
def test_without_a_tally_a_wrong_line_promise_ends_with_its_train(told, promised):
    s = side("chexbres even", told=told, desk={"promised": True})
    assert sees(s, "cleared", "wrong-line").desk.promised == promised


@pytest.mark.parametrize(
    ("night", "arm", "rear", "suspended"),
    [
        (True, "vertical", 0, False),
        (False, "vertical", 0, True),
        (True, "stop", 0, True),
        (True, "vertical", 8, True),
    ],
)
def test_only_a_night_train_passes_outside_the_block_without_suspending_it(
    night, arm, rear, suspended
):
    s = side("corberon even", state={"night": night}, gear={"arm": arm}, rear={"heard": rear})
    assert sees(s, "cleared", outside=True).desk.suspended == suspended


@pytest.mark.parametrize(
    ("kind", "outside", "both"),
    [("ordinary", False, True), ("ordinary", True, False), ("works", False, False)],
)
def test_caution_sets_both_arms_vertical_only_if_a_guard_will_report_it(kind, outside, both):
    s = side("corberon even", watch=trains(kind, outside=outside))
    given = after(s, Commanded(cmd.Bulletin("even", caution=True)))
    assert given.desk.vertical_at and bool(given.facing.desk.vertical_at) == both


def test_a_station_waits_longer_on_a_train_that_nobody_saw():
    def wait(where, unseen):
        s = side(where, desk={"stuck_since": NOW}, watch={"unseen": unseen})
        return recovery.fallback_at(s) - NOW

    journey = side("palezieux even").instrument.to_station
    assert wait("palezieux even", True) == pytest.approx(journey + 3 * recovery.STUCK)
    assert wait("palezieux even", False) == wait("corberon even", True) == recovery.STUCK


def test_the_lineman_is_told_of_a_stations_whole_track_and_a_block_posts_section():
    told = ["corberon", "chexbres"]
    assert slips.advising(side("palezieux even", told=told), None) is None
    assert slips.advising(side("palezieux even", told=told, watch={"abroad": OUT}), None)
    assert slips.advising(side("corberon even", told=told[1:], watch={"sent": OUT}), None)


@pytest.mark.parametrize(("arm", "slip"), [("stop", "caution-without-cause"), ("vertical", None)])
def test_caution_needs_no_calls_once_the_block_is_given_up(arm, slip):
    s = side("corberon even", gear={"arm": arm}, watch=trains("ordinary"))
    assert slips.letting_by(s, cmd.Bulletin("even", caution=True)) == slip


@pytest.mark.parametrize(
    ("watch", "slip"), [(trains("ordinary", phase="passed"), "closed-before-contact"), ({}, None)]
)
def test_closing_is_too_early_only_before_the_contact(watch, slip):
    s = side("corberon even", gear={"winch": "clear"}, watch={"taken": True} | watch)
    assert slips.closing(s, None) == slip


def test_the_empty_cycle_excuses_only_a_blocking_of_both_sections():
    s = side("corberon even", desk={"empty": 1}, **RED_IN_REAR)
    assert slips.blocking(s, cmd.Block("even")) is None
    assert slips.blocking(s, cmd.BlockAlone("even")) == "blocked-for-no-train"


def test_a_red_window_in_rear_is_not_rest():
    assert tally.condition(side("chexbres even")) == "rest"
    assert tally.condition(side("chexbres even", **RED_IN_REAR)) == "busy"


def test_the_far_station_is_told_of_the_whole_track_and_the_next_post_of_its_section():
    s = side("palezieux even", watch={"abroad": OUT})
    assert [tally.tally_for(s, far).sent for far in ("chexbres", "corberon")] == [(9,), ()]


def test_each_question_has_its_own_name_and_its_answer_repeats_it():
    first = after(side("palezieux even"), Commanded(cmd.AskLineClear("even")))
    second = after(first, Commanded(cmd.AskLineClear("even")))
    assert len({first.desk.asked.ref, second.desk.asked.ref, ""}) == 3
    far = side("chexbres even", desk={"asked": second.desk.asked})
    assert after(far, Commanded(cmd.GiveLineClear("even"))).desk.answer.ref == second.desk.asked.ref


def test_mail_to_a_post_never_heard_from_survives_its_encoding():
    s = side("palezieux even")
    mail = telegraph.mail(s.post, s.state, "chexbres")
    assert decode(Mail, encode(mail)) == mail


@pytest.mark.parametrize(("ours", "theirs"), [(5, 4), (4, 5)])
def test_counts_from_another_reset_move_no_window(ours, theirs):
    s = side("chexbres even", rear={"epoch": ours, "peer": "far"})
    heard = after(s, Heard("1", Counters("far", 1, 8, "chexbres", 0, 0, epoch=theirs)))
    assert (heard.rear.heard, heard.rear.live) == (0, False)


def test_resume_takes_a_third_blocking_as_proof_that_two_were_freed():
    offer = Counters("far", 9, 24, "lost", 9, 0)
    resumed = after(side("chexbres even", rear={"offer": offer}), Commanded(cmd.Resume()))
    assert (resumed.rear.turns, resumed.rear.colour) == (16, "red")


def test_a_wire_that_comes_back_half_way_through_a_blocking_is_reviewed():
    s = side("chexbres even", rear={"live": False, "peer": "far"})
    assert (
        "even"
        in step(s.post, s.state, Heard("1", Counters("far", 1, 3, "chexbres", 0, 0)), NOW).notable
    )


def test_the_crossover_is_worked_at_once_for_a_returning_engine_and_no_other_train():
    assert asked_of(side("corberon odd", watch=trains("engine-return", signal="odd"))) == [
        ("disc-close", "20", 0.0)
    ]
    assert asked_of(side("corberon odd", watch=trains("ordinary", signal="odd"))) == [
        ("open", "18", 0.0)
    ]


def test_the_disc_stays_closed_while_the_engine_stands_behind_it():
    s = side("corberon even", state={"disc": "locked"}, watch=trains("engine-return"))
    assert reasons(s) == ["open"]


def test_a_bulletin_cites_art_21_for_a_works_train_and_waits_for_the_signal_to_be_closed():
    assert asked_of(side("corberon even", watch=trains("works"))) == [("bulletin", "21", 0.0)]
    opened = {"winch": "clear", "arm": "clear"}
    assert reasons(side("corberon even", watch=trains("works"), gear=opened)) == ["close"]


def test_a_latched_signal_calls_for_a_bulletin_only_into_a_white_section():
    latched = {"gear": {"latched": True}, "watch": trains("ordinary")}
    assert asked_of(side("palezieux even", **latched)) == [("bulletin", "6", 0.0)]
    assert reasons(side("palezieux even", **latched, **RED_AHEAD)) == []


def test_nothing_is_let_by_behind_a_train_that_has_its_bulletin():
    first, second = trains("ordinary", "ordinary")["trains"]
    assert (
        reasons(side("corberon even", watch={"trains": (replace(first, order="bulletin"), second)}))
        == []
    )


def test_an_open_signal_is_closed_at_once_when_the_block_is_given_up():
    s = side("corberon even", gear={"winch": "clear", "arm": "clear"}, desk={"suspended": True})
    assert reasons(s) == ["close"]


@pytest.mark.parametrize(
    ("parts", "announced"),
    [({}, True), ({"desk": {"empty": 1}}, False), ({"watch": {"gone": True}}, False)],
)
def test_a_red_window_announces_no_train_that_is_in_or_is_none(parts, announced):
    assert frame._announced(side("puidoux A", "1917", **RED_IN_REAR, **parts)) == announced


def test_a_wrong_line_train_is_asked_for_though_another_question_stands():
    other = Letter(1, "ask", "even", NOW)
    for desk in ({}, {"asked": other}):
        assert ("ask", "22", 0.0) in asked_of(
            side("palezieux even", watch=trains("wrong-line"), desk=desk)
        )


def test_a_signal_opened_for_no_train_is_wired_for_at_once():
    assert asked_of(side("palezieux even", gear={"latched": True})) == [("ask", "ours", 0.0)]


def test_line_clear_is_given_at_once_for_a_train_that_the_apparatus_showed_in():
    def given_at(**parts):
        desk = {"asked": Letter(1, "ask", "even", NOW)}
        s = side("chexbres even", desk=desk, **RED_IN_REAR, **parts)
        return next(at for reason, _, at in asked_of(s) if reason == "line-clear")

    assert given_at(told=["palezieux"]) == given_at(watch={"unseen": True}) == 0.0
    assert given_at() == NOW + recovery.UNSEEN
