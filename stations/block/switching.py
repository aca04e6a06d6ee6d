"""A block post switched out: it joins its two sections, and passes their turns on (1938, II.4)."""

from protocol.commands.block import SwitchOut
from protocol.line.model import Post, Window
from stations.handles import Draft, Side, Step
from stations.state import State


def switch(draft: Draft, command: object) -> None:
    step, out = draft.step, isinstance(command, SwitchOut)
    step.state.switched_out = out
    step.state.seq += 1
    for s in step.sides():
        s.gear.arm = "vertical" if out else "stop"
        for end in s.moved_by(alone=False):  # nobody would be there to put a flap up
            end.flap_down, end.bell = False, "none"
    step.wires += step.post.windows


def pass_on(step: Step, s: Side, window: str, turns: int) -> None:
    """The two sections' counters differ, so what is passed on is the difference."""
    plan = s.instrument.rear if step.post.windows[window].entry else s.instrument.ahead
    assert plan
    step.state.ends[plan.name].turns += turns
    step.state.seq += 1
    step.wires.append(plan.name)


def quiet(post: Post, state: State, window: Window) -> bool:
    """No train is being sent into that window's section, so the neighbour may switch."""
    if not state.switched_out:
        gear = state.gear[window.instrument]
        return not window.entry or (gear.winch == "stop" and not gear.latched)
    s = Side(post, state, window.instrument)
    assert s.rear and s.ahead
    return (s.rear if window.entry else s.ahead).quiet


def beyond(post: Post, state: State, window: Window) -> float:
    """How much longer the post in rear must allow its trains, while this one is switched out."""
    if window.entry or not state.switched_out:
        return 0.0
    s = Side(post, state, window.instrument)
    assert s.ahead
    return s.instrument.running + s.ahead.beyond
