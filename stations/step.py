"""A post as a pure function: `step(post, state, input, now)` gives the next state and its effects.

The MQTT process, the simulator and the checker all drive this one function.
"""

from protocol.commands import TRAIN_EVENTS
from protocol.errors import Refused
from protocol.grammar import Words
from protocol.line.model import Post
from protocol.messages import Counters
from stations import frame, say
from stations.block import apparatus, memory, paperwork, recovery, slips, switching, tally, wire
from stations.block.locks import holding, target
from stations.block.reset import reset
from stations.inputs import (
    Bell,
    Command,
    Dead,
    Delivered,
    FromTrack,
    Heard,
    Input,
    RealTrains,
    Start,
)
from stations.side import Side, Step
from stations.state import State

# The article under which a command is written in the register; the rest fall under 17 and 18.
ARTICLES = {
    **dict.fromkeys(("ring", "turn"), "14"),
    **dict.fromkeys(("key", "disc", "crossover"), "20"),
    **dict.fromkeys(("isolate", "restore", "treadle"), "11"),
    **dict.fromkeys(("release", "telegraph", "advise", "dispatch", "resume"), "24"),
    **dict.fromkeys(("night", "day"), "19"),
    **dict.fromkeys(("auto", "manual"), ""),
    "switch": "1938:II.4",
    "flap": "15",
    "contact": "12",
    "reseal": "13",
    "repair": "25",
    "bulletin": "6",
    "report seal": "13",
    "report fault": "26",
    "report stopped": "3",
}


def step(post: Post, state: State, event: Input, now: float) -> Step:
    """Raises `Refused` for a command that the apparatus does not allow."""
    step = Step(post, state, now)
    match event:
        case Heard(window, counters):
            _hear(step, window, counters)
        case Command():
            _command(step, event)
        case FromTrack():
            _trackside(step, event)
        case Bell() if state.switched_out:
            pass  # it began before the keeper left
        case Bell(window, None):
            step.end(window)[1].flap_down = True
        case Bell(window, str(code)):
            memory.heard_bell(step, window, code)
        case Dead(window):
            _hear(step, window, None)
        case Delivered(sender, mail):
            paperwork.open_mail(step, sender, mail)
        case Start():
            _start(step)
        case RealTrains(real):
            step.state.real_trains = real
    if _notable(step, event):
        recovery.review(step)
        slips.review(step)
        step.notable = True
    return step


def _notable(step: Step, event: Input) -> bool:
    """Most steps are bells, or turns half-way through a blocking. No wait or tally heeds those."""
    match event:
        case Heard(window):
            return bool(step.notes) or step.state.ends[window].colour != "part"
        case Command(words, again):
            return words[0] not in ("ring", "flap") and (bool(step.notes) or not again)
    return not isinstance(event, Bell)


def procedure(direction: str) -> str:
    return "17" if direction == "even" else "18"


def _start(step: Step) -> None:
    step.state.start_seq = step.state.seq
    for window in step.post.windows:
        _, end = step.end(window)
        end.live = end.met = False
        if end.flap_down and end.bell == "none":
            end.bell = "unclear"  # it was ringing when the post went down
    for s in step.sides():
        tally.migrate(s)
    step.note("started")


def _command(step: Step, command: Command) -> None:
    words = command.words
    if step.post.frame and frame.owns(step.post, words):
        frame.command(step, words)
        return
    row, name = target(step.post, step.state, words)
    s = step.side(name)
    if lock := holding("switched out" if _unattended(step, words) else row, s):
        article = procedure(s.instrument.direction) if lock.article == "17" else lock.article
        raise Refused(say(f"refused-{lock.code}", **subject(s)), lock.code, article)
    if step.post.frame:
        frame.check(step, words)
        frame.notice(step, words)
    slips.notice(step, s, words)
    written = paperwork.write(step, s, words)
    if not command.again and words[0] not in ("fault", "cure"):
        article = ARTICLES.get(words[0], ARTICLES.get(row, procedure(s.instrument.direction)))
        step.note(*written, article=article, by_keeper=words[0] not in TRAIN_EVENTS)
    if words[0] == "resume":
        wire.resume(step, command.identity)
        memory.lose_sight(step)  # the host shows it again those that are really there
        return
    if words[0] == "switch":
        switching.switch(step, out=words[1] == "out")
        return
    arm, contact_made = s.gear.arm, s.gear.contact_made
    _work(step, s, words)
    memory.did(step, s, words)
    if step.post.frame:
        frame.follow(step, words)
    if words[0] in TRAIN_EVENTS and not s.watch.trains:
        # With no train in sight, the apparatus itself is the keeper's evidence of one.
        passed = s.gear.contact_made > contact_made if s.rear else s.gear.arm != arm
        if passed:
            memory.went_by(step, s, None)


def _unattended(step: Step, words: Words) -> bool:
    always = (*TRAIN_EVENTS, "switch", "resume", "auto", "manual", "night", "day", "fault", "cure")
    return step.state.switched_out and words[0] not in always


def subject(s: Side) -> dict[str, str]:
    """The names that a sentence about an instrument may use."""
    ahead, rear = s.instrument.ahead, s.instrument.rear
    return {
        "signal": s.name,
        "ahead": ahead.name if ahead else "",
        "rear": rear.name if rear else "",
    }


def _work(step: Step, s: Side, words: Words) -> None:
    before = s.gear.copy()
    apparatus.work(step, s, words)
    if words[0] == "block" and s.gear.lever == "up":
        alone = "alone" in words
        for window in (None if alone else s.instrument.rear, s.instrument.ahead):
            if window:
                memory.sector_moved(step, window.name)
        memory.blocked(step, s)
    if words[0] == "block" or s.gear != before:
        step.state.seq += 1
        if s.instrument.ahead and not step.wires:
            step.wires.append(s.instrument.ahead.name)  # so that a forgotten latch can be found out


def _hear(step: Step, window: str, news: Counters | None) -> None:
    s, end = step.end(window)
    heard, live = end.heard, end.live
    if news:
        wire.hear(step, window, news)
    else:
        wire.lose(step, window)
    if end.heard != heard and (end.white or end.red) and not step.state.switched_out:
        memory.sector_moved(step, window)
    if end.live != live:
        step.side(s.facing.name)  # its track is worked by telegraph too, so it is reviewed
        s.desk.dead_since = None if all(e.live for e in s.moved_by(False)) else step.now


def _trackside(step: Step, arrival: FromTrack) -> None:
    state, event = step.state, arrival.event
    if arrival.world == state.world and event.number <= state.struck:
        return
    if arrival.world != state.world:
        memory.lose_sight(step)  # another host: its trains are others, whatever their serials
    state.world, state.struck = arrival.world, event.number
    if event.reset:
        reset(step, event.reset)
    elif event.sighting:
        if step.post.frame:
            frame.saw_train(step, event.sighting)
        if event.sighting.signal in step.post.instruments:
            memory.saw_train(step, event.sighting)
    elif event.strike and step.post.frame and frame.owns(step.post, event.strike):
        frame.command(step, event.strike)
    elif event.strike:
        step.note(*event.strike, article=ARTICLES[event.strike[0]])
        _work(step, step.side(target(step.post, state, event.strike)[1]), event.strike)
