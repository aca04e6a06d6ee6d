"""A post as a pure function: `step(post, state, input, now)` gives the next state and its effects.

The MQTT process, the simulator and the checker all drive this one function.
"""

from protocol.commands.base import PostCommand, TrainEvent
from protocol.commands.block import RaiseFlap, Ring
from protocol.entries import Started
from protocol.errors import Refused
from protocol.line.model import Post
from protocol.messages import Counters
from stations import say
from stations.block import memory, recovery, slips, tally, telegraph, wire
from stations.block.reset import reset
from stations.citations import cite
from stations.frame import levers, works
from stations.handles import Side, Step
from stations.inputs import (
    Bell,
    Commanded,
    Dead,
    Delivered,
    FromTrack,
    Heard,
    Input,
    RealTrains,
    Start,
)
from stations.rules import RULES, article_for, holding
from stations.state import State

_BELLS = (Ring, RaiseFlap)


def step(post: Post, state: State, event: Input, now: float, life: str = "") -> Step:
    """Raises `Refused` for a command that the apparatus does not allow."""
    step = Step(post, state, now, life)
    # Most steps are bells, or news that ends no blocking. No wait or tally heeds those.
    notable = True
    match event:
        case Heard():
            notable = _hear(step, event.window, event.counters)
        case Commanded():
            _command(step, event)
            notable = not isinstance(event.command, _BELLS) and bool(step.notes or not event.again)
        case FromTrack():
            _trackside(step, event)
        case Delivered():
            telegraph.open_mail(step, event.sender, event.mail)
        case Bell():
            _bell(step, event)
            notable = False
        case Dead(window):
            _hear(step, window, None)
        case Start():
            _start(step)
        case RealTrains(real):
            step.state.real_trains = real
    if notable:
        recovery.review(step)
        slips.review(step)
        step.notable = [s.name for s in step.touched()]
    step.close()
    return step


def _bell(step: Step, bell: Bell) -> None:
    if step.state.switched_out:
        return  # it began before the keeper left
    if bell.code is None:
        step.end(bell.window).flap_down = True
    else:
        memory.heard_bell(step, bell.window, bell.code)


def _start(step: Step) -> None:
    step.state.start_seq = step.state.seq
    for window in step.post.windows:
        end = step.end(window)
        end.live = end.met = False
        if end.flap_down and end.bell == "none":
            end.bell = "unclear"  # it was ringing when the post went down
    for s in step.sides():
        tally.migrate(s)
    if step.post.frame:
        works.migrate(step.frame)
    step.note(Started())


def _try_locks(s: Side, command: PostCommand) -> None:
    if found := holding(s, command):
        lock, which = found
        ahead, rear = (w.name if w else "" for w in (s.instrument.ahead, s.instrument.rear))
        names = {"signal": s.name, "ahead": ahead, "rear": rear, "name": command.part}
        key = f"refused-crank-{lock.code}"  # a frame has cranks where the block has winches
        key = key if s.post.frame and say.has(key) else f"refused-{lock.code}"
        names["which"] = which if isinstance(which, str) else ""
        labels = s.post.frame.labels if s.post.frame else {}
        said = say(key, **{place: labels.get(name, name) for place, name in names.items()})
        raise Refused(said, lock.code, cite(s, lock.article, lock.of_frame))


def _command(step: Step, given: Commanded) -> None:
    """Rule, locks, slip, entry, effects: the one way in for every command and every train."""
    command, name = given.command, given.command.instrument(step.post)
    _try_locks(Side(step.post, step.state, name, step.now), command)  # before anything is copied
    rule, s = RULES[type(command)], step.side(name)
    if not given.again:
        if not s.blind and (slip := rule.slip(s, command)):
            slips.record(s, slip)
        if entry := rule.entry(s, command):
            step.note(entry, article_for(s, command), not isinstance(command, TrainEvent))
    gear, frame = step.before.gear[name], step.state.frame and step.state.frame.copy()
    for effect in rule.effects:
        effect(s, command)
    moved = s.gear != gear
    if moved or step.state.frame != frame:
        step.state.seq += 1
        if moved and s.instrument.ahead and not step.wires:
            step.wires.append(s.instrument.ahead.name)  # so that a forgotten latch can be found out


def _hear(step: Step, window: str, news: Counters | None) -> bool:
    """Returns whether the waits and tallies need a review."""
    end = step.end(window)
    heard, live = end.heard, end.live
    if news:
        wire.hear(step, window, news)
    else:
        wire.lose(step, window)
    finished = end.heard != heard and not end.turning  # the neighbour's blocking
    if not (finished or step.notes or end.live != live):
        return False
    s = step.beside(window)
    if finished and not step.state.switched_out:
        memory.sector_moved(step, window)
    if end.live != live:
        step.side(s.facing.name)  # its track is worked by telegraph too, so it is reviewed
        s.desk.dead_since = None if all(e.live for e in s.moved_by(False)) else step.now
    return bool(step.notes) or not end.turning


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
            levers.saw_train(step, event.sighting)
        if event.sighting.signal in step.post.instruments:
            memory.saw_train(step, event.sighting)
    elif arrival.strike:
        _command(step, Commanded(arrival.strike))
