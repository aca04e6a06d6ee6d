"""The station telegraph (art. 24), our lineman, and the mail that carries both.

A blocking that carries no train is named by its number on the wire. Advice that says so
stays true for ever, so it can come late or twice and never free a real train's section.
"""

from dataclasses import replace

from protocol.entries import TelegramReceived
from protocol.line.model import BLOCKING, Post
from protocol.messages import Letter, Mail
from stations.block import tally
from stations.block.recovery import LINEMAN, fallback_at, in_order
from stations.citations import of_telegram
from stations.handles import Draft, Side, Step
from stations.state import State, Tray, Watch


def _letter(step: Step, like: Letter, to: str) -> Letter:
    step.state.letters += 1
    ref = like.ref or f"{step.state.register}-{step.state.letters}"
    letter = replace(like, number=step.state.letters, ref=ref)
    tray = step.tray(to)
    # A later letter replaces an earlier one of its kind, which bounds the tray.
    kept = (x for x in tray.unanswered if (x.kind, x.direction) != (letter.kind, letter.direction))
    tray.unanswered = (*kept, letter)
    step.mail.append(to)
    return letter


def _wire(s: Draft, telegram: Letter) -> Letter:
    return _letter(s.step, telegram, s.instrument.station)


def ask(s: Draft, _: object) -> None:
    question = Letter(0, "ask", s.instrument.direction, s.now, "", s.watch.unseen, s.for_wrong_line)
    s.desk.asked, s.desk.answer = _wire(s, question), None


def give_line_clear(s: Draft, _: object) -> None:
    desk = s.desk
    if desk.asked:
        desk.promised |= desk.asked.wrong_line and not desk.answer
        desk.answer = _wire(s, Letter(0, "clear", s.instrument.direction, s.now, desk.asked.ref))
        _compare(s)  # the train that was asked for may have come and gone


def wire_restored(s: Draft, _: object) -> None:
    if s.desk.advice:
        _wire(s, Letter(0, "restored", s.instrument.direction, s.now, s.desk.advice.ref))
        s.desk.advice = None


def wire_suspended(s: Draft, _: object) -> None:
    s.desk.guard_reported = False
    _wire(s, Letter(0, "suspend", s.instrument.direction, s.now))
    _suspend(s.step, s.step.side(s.facing.name))


def _suspend(step: Step, s: Side) -> None:
    if not s.desk.suspended:
        s.desk.tried = step.now
    s.desk.suspended, s.desk.advice = True, None


def advise(s: Draft, _: object = None) -> None:
    """Send the lineman on with the number of the last blocking that carries no train."""
    step, desk, window = s.step, s.desk, s.instrument.ahead
    assert s.ahead and window
    desk.empty_at = arrives = step.now + LINEMAN
    _start_afresh(s)
    if s.rear and desk.advice:
        desk.empty = desk.advice.empty
        passed_on = s.rear.heard // BLOCKING if step.state.switched_out else s.rear.blockings
        empty = s.ahead.blockings + max(0, desk.empty - passed_on)
        _letter(step, replace(desk.advice, arrives=arrives, empty=empty), window.far)
        desk.suspended, desk.vertical_at, desk.advice = False, None, None
    else:
        # A window that is still red serves as the empty blocking; otherwise one is to be made.
        desk.empty = s.ahead.blockings + (s.ahead.white or s.gear.lever != "up")
        advice = Letter(0, "advice", s.instrument.direction, arrives, empty=desk.empty)
        desk.advice = _letter(step, advice, window.far)
        desk.suspended, desk.tried = True, step.now


def _start_afresh(s: Draft) -> None:
    """The track is empty, so all that was noted of bells and blockings to come is void."""
    old = s.watch
    kept = Watch(old.trains, old.came, old.sent, old.abroad, slips=old.slips, opened=old.opened)
    kept.taken = old.taken
    s.watch = s.state.watch[s.name] = kept


def mail(post: Post, state: State, to: str) -> Mail:
    tray = state.trays.get(to) or Tray()
    told = tally.tallies(post, state, to)
    epoch = max(end.epoch for end in state.ends.values())
    return Mail(state.register, tray.unanswered, tray.peer, tray.received, told, epoch)


def open_mail(step: Step, sender: str, news: Mail) -> None:
    if news.epoch < step.state.epoch:
        return  # the sender has yet to hear of a reset
    tray = step.tray(sender)
    if news.echo_register == step.state.register:
        tray.unanswered = tuple(x for x in tray.unanswered if x.number > news.echo_number)
    if news.register != tray.peer:
        if tray.peer:
            tally.forget(step, sender)
        tray.peer, tray.received = news.register, 0
    changed = {told.direction for told in news.tallies if told not in tray.tallies}
    tray.tallies = news.tallies
    for name, plan in step.post.instruments.items():
        if plan.direction in changed:
            _compare(step.side(name))
    for letter in news.letters:
        if letter.number > tray.received:
            tray.received = letter.number
            _read(step, sender, letter)
    if news.letters:
        step.mail.append(sender)


def _compare(s: Side) -> None:
    tally.strike_out(s)
    if not s.ahead and (told := s.told_station) and not told.wrong_line:
        s.desk.promised = False


def _read(step: Step, sender: str, letter: Letter) -> None:
    downstream = letter.kind in ("ask", "advice")
    for plan in step.post.instruments.values():
        window = plan.rear if downstream else plan.ahead
        if not window or plan.direction != letter.direction:
            continue
        if sender == (window.far if letter.kind == "advice" else plan.station):
            _file(step, step.side(plan.name), sender, letter)


def _file(step: Step, s: Draft, sender: str, letter: Letter) -> None:
    desk = s.desk
    if letter.kind == "advice":
        desk.advice = letter
        if step.state.switched_out:
            advise(s)  # nobody is there, and the lineman walks on
        elif not s.ahead:
            desk.empty, desk.empty_at = max(desk.empty, letter.empty), letter.arrives
            _start_afresh(s)
        return
    step.note(TelegramReceived(s.name, letter.kind, sender), of_telegram(s, letter))
    if letter.kind == "ask":
        desk.asked, desk.answer = letter, None
    elif letter.kind == "suspend":
        _suspend(step, s)
    elif letter.kind == "clear" and desk.asked and desk.asked.ref == letter.ref:
        desk.answer = letter
        limit = fallback_at(s)
        waited = limit is not None and limit <= desk.asked.arrives
        if not desk.suspended and (waited or not (in_order(s) or desk.asked.wrong_line)):
            _suspend(step, s)  # the train is in, and yet the block has not said so
    elif letter.kind == "restored" and desk.advice and desk.advice.ref == letter.ref:
        desk.suspended, desk.advice = False, None
