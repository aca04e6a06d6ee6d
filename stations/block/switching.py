"""A block post switched out: it joins its two sections, and passes their turns on (1938, II.4)."""

from protocol.commands.block import SwitchOut
from stations.handles import Draft, Side, Step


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


def quiet(s: Side, entry: bool) -> bool:
    """This end's acknowledgement to a neighbour that would switch: it is sending no train."""
    if s.state.switched_out and s.rear and s.ahead:
        return (s.rear if entry else s.ahead).quiet
    return not entry or (s.gear.winch == "stop" and not s.gear.latched)


def beyond(s: Side) -> float:
    """The further time that the post in rear must allow its trains."""
    return s.instrument.running + s.ahead.beyond if s.state.switched_out and s.ahead else 0.0
