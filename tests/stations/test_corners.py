"""Rules of the keeper, the tally and the citations, each on a state that is made for it."""

from dataclasses import fields, replace

import pytest
from railway import Railway
from test_one_state import NOW, OUT, RED_AHEAD, RED_IN_REAR, after, asked_of, reasons, side, trains

from blockline.sim.scenario import built_in_service, draw_faults, work_day
from blockline.sim.slips import draw_slips
from protocol.clock import DAY
from protocol.commands import block as cmd
from protocol.commands import frame as of_frame
from protocol.messages import Counters, Letter, encode
from protocol.readings import Seen
from stations import citations
from stations.block import recovery, switching, tally
from stations.block.recovery import MINUTE
from stations.frame.positions import FrameView
from stations.frame.works import NOTICE
from stations.inputs import Bell, Commanded, Heard
from stations.keeper import banking, bells, block, frame
from stations.rules import holding
from stations.state import Calls, Desk, End, FrameState, Gear, Sent, State, Tray, Watch, Works
from stations.step import step


def test_calls_after_bell_2_are_at_most_half_an_hour_apart():
    s = side("palezieux even", watch={"overdue": Calls(NOW, 1), "due": NOW - 9000}, **RED_AHEAD)
    assert after(s, Bell("1", "2")).watch.overdue == Calls(NOW + 30 * MINUTE)


@pytest.mark.parametrize(("made", "then"), [(0, 0), (1, 2)])
def test_a_first_call_counts_only_when_due_and_a_repeat_at_once(made, then):
    s = side("palezieux even", watch={"overdue": Calls(NOW + 900, made)}, **RED_AHEAD)
    assert after(s, Commanded(cmd.Ring("corberon", "3", "even"))).watch.overdue.made == then


def test_a_blocked_section_is_not_in_order():
    assert not recovery.in_order(side("palezieux even", **RED_AHEAD))


def test_a_staffed_post_adds_nothing_to_its_neighbours_running_time():
    s = side("corberon even")
    assert switching.quiet(s.post, s.state, s.instrument.rear)
    assert switching.beyond(s.post, s.state, s.instrument.rear) == 0


@pytest.mark.parametrize(("arm", "barred"), [("vertical", True), ("stop", False)])
def test_only_a_vertical_arm_bars_the_section_in_rear_for_a_train_ahead(arm, barred):
    s = side("corberon even", told=["chexbres"], watch={"sent": OUT}, gear={"arm": arm})
    assert tally.tally_for(s, "palezieux").barred == barred


@pytest.mark.parametrize(("kind", "told"), [("wrong-line", "out"), ("ordinary", "")])
def test_the_tally_tells_of_a_train_on_the_wrong_line(kind, told):
    s = side("palezieux even", watch={"abroad": (Sent(9, "9", kind),)})
    assert tally.tally_for(s, "chexbres").wrong_line == told


@pytest.mark.parametrize(("gone", "article"), [(False, "ours"), (True, "24")])
def test_freeing_the_disc_with_no_engine_is_ours(gone, article):
    s = side("corberon even", state={"disc": "locked"}, watch={"gone": gone})
    assert citations.of_release(s, None) == article


@pytest.mark.parametrize(("kind", "article"), [("restored", "ours"), ("suspend", "24")])
def test_the_telegram_that_ends_the_empty_cycle_is_ours(kind, article):
    assert citations.of_telegram(side("palezieux even"), Letter(1, kind, "even", NOW)) == article


def test_the_oldest_irregularity_is_entered_first():
    work = Railway("1917")("fault puidoux trailed 1/2; fault puidoux trailed 7a")
    assert work("puidoux report irregularity").words("puidoux")[-1].endswith("1/2")


def test_48_hours_notice_is_enough_to_the_second():
    s = side("puidoux A", "1917")
    s.state.frame.works, s.state.frame.notices = (Works("7a", NOW),), (("7a", NOW - NOTICE),)
    assert not holding(s, of_frame.UncoupleLock("7a"))


def test_a_speed_order_is_due_a_minute_before_midnight():
    s = side("puidoux A", "1917")
    s.state.frame.works = (Works("7a", NOW),)
    assert ("speed-order", "1935:II", DAY - 60) in asked_of(s)


@pytest.mark.parametrize(("gone", "sent"), [(False, True), (True, False)])
def test_an_engine_goes_on_only_once_its_train_is_blocked_for(gone, sent):
    s = side("corberon odd", watch=trains("engine-onward", signal="odd") | {"gone": gone})
    assert ("send-engine" in [duty.reason for duty in banking.duties(s)]) == sent


def test_no_engine_crosses_while_the_even_arm_is_to_go_vertical():
    assert banking._track_free(side("corberon even"))
    assert not banking._track_free(side("corberon even", desk={"vertical_at": NOW}))


@pytest.mark.parametrize(
    ("parts", "at"),
    [
        (RED_IN_REAR, None),
        ({"watch": {"slow": Calls(NOW, 2)}}, None),
        ({"watch": {"slow": Calls(NOW, 4)}}, NOW),
    ],
)
def test_the_flap_of_bell_1_waits_for_a_red_window_or_three_calls(parts, at):
    assert bells._no_train_after(side("corberon even", **parts)) == at


@pytest.mark.parametrize(("met", "waiting"), [(False, True), (True, False)])
def test_a_train_held_for_a_post_never_heard_is_cause_to_call(met, waiting):
    s = side("palezieux even", watch=trains("ordinary"), ahead={"met": met, "live": False})
    assert bells._waiting_on_ahead(s) == waiting


def test_a_post_that_has_given_up_the_block_does_not_call_the_one_in_rear():
    calling = {"watch": {"slow": Calls(NOW)}}
    assert "slow" in reasons(side("corberon even", **calling))
    assert "slow" not in reasons(side("corberon even", desk={"suspended": True}, **calling))


def test_an_arm_that_has_fallen_before_a_standing_train_is_of_no_use():
    assert block._of_no_use(
        side("palezieux even", watch=trains("ordinary"), gear={"winch": "clear"})
    )


def test_no_route_is_set_while_the_first_train_is_still_coming_in():
    phases = enumerate(("passed", "standing"))
    seen = tuple(Seen("A", str(n), n, "ordinary", phase, NOW) for n, phase in phases)
    s = side("puidoux A", "1917", watch={"trains": seen})
    assert frame._admit(FrameView(s.post, s.state), "A") == []


def test_a_wrong_line_train_is_sent_by_telegraph_too():
    desk = {"suspended": True, "asked": Letter(1, "ask", "even", NOW, wrong_line=True)}
    desk["answer"] = Letter(2, "clear", "even", NOW)
    s = side("palezieux even", watch=trains("wrong-line"), desk=desk, gear={"arm": "vertical"})
    assert "dispatch" in reasons(s)


def test_stopped_trains_are_reported_once_and_after_the_even_tracks_other_reports():
    s = side("corberon even", state={"stopped": ("12",)})
    s.state.desk["odd"].seal_to_report = True
    assert list(s.post.instruments) == ["even", "odd"]
    assert reasons(s) == ["report-stopped", "report-seal"]


def test_day_service_can_begin_at_a_post_that_is_switched_out():
    s = side("corberon even", "1938", state={"switched_out": True, "night": True})
    assert not holding(s, cmd.Day())


def test_only_the_first_and_last_turns_of_a_blocking_are_reviewed():
    s = side("palezieux even", ahead={"turns": 3}, gear={"lever": "coupled"})
    assert not step(s.post, s.state, Commanded(cmd.Block("even"), again=True), NOW).notable


def test_a_window_that_a_neighbour_turns_red_is_written_down():
    s = side("corberon even")
    done = step(s.post, s.state, Heard("1a", Counters("far", 8, 8, "", 0, 0)), NOW)
    assert [str(note.entry) for note in done.notes] == ["window 1a red"]


@pytest.mark.parametrize("kind", [Gear, End, Watch, Desk, Tray, FrameState, State])
def test_a_records_copy_has_every_field_and_is_its_own(kind):
    record = kind(*(object() for _ in fields(kind)))
    assert record.copy() == record
    assert record.copy() is not record
    assert all(replace(record, **{field.name: None}) != record for field in fields(kind))


def test_a_slip_is_put_right_by_work_at_the_other_instrument():
    work = Railway("1902")
    work("corberon disc close; corberon isolate odd; corberon restore odd; corberon release even")
    post = work.simulation.posts["corberon"]
    assert post.state.watch["odd"].slips
    work("corberon disc open")
    assert not post.state.watch["odd"].slips


def test_no_step_changes_the_state_that_it_began_from(monkeypatch, line):
    def checked(post, state, *more):
        before = encode(state)
        try:
            return step(post, state, *more)
        finally:
            touched.append(encode(state) != before)

    touched, service = [], built_in_service(line)[:6]
    monkeypatch.setattr("stations.post.step", checked)
    work_day(line, service, draw_faults(line, service, 1), draw_slips(line, service, 1, 40)).reset()
    assert touched and not any(touched)
