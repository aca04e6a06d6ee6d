"""An instructor's reset: the post goes back to the normal position of art. 16.

The word comes as a track event, after the host has stored that no train is left. So it is repeated
until this post has taken it, it comes before any later train, and a replay does nothing.
"""

from protocol.entries import PostReset
from stations.handles import Step
from stations.state import Desk, End, FrameState, Gear, Watch


def reset(step: Step, epoch: int) -> None:
    state = step.state
    if epoch <= state.epoch:
        return
    for s in step.sides():
        s.gear = state.gear[s.name] = Gear()
        s.watch = state.watch[s.name] = Watch()
        s.desk = state.desk[s.name] = Desk()
    for name, end in state.ends.items():
        if end.epoch < epoch:  # a wire stays dead until both its ends count from the same epoch
            state.ends[name] = End(end.entry, epoch=epoch)
    for s in step.touched():
        s.rear = state.ends[s.instrument.rear.name] if s.instrument.rear else None
        s.ahead = state.ends[s.instrument.ahead.name] if s.instrument.ahead else None
    if state.frame:
        state.frame = FrameState(declarations=state.frame.declarations)
    state.disc, state.crossover_reversed, state.switched_out = "open", False, False
    state.night, state.lapses, state.stopped, state.trays = False, (), (), {}
    state.epoch, state.seq = epoch, state.seq + 1
    state.start_seq = state.seq
    step.note(PostReset())
    step.wires += step.post.windows
    step.mail += step.post.correspondents
