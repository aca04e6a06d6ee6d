"""Checks an automatic keeper's act against where the trains really are, which no post knows."""

from blockline.host.state import Train
from blockline.sim.network import Simulation
from protocol.grammar import Words
from protocol.line.model import OPPOSITE


def in_the_way(simulation: Simulation, post: str, act: Words) -> Train | None:
    """A train in the stretch that this act lets another into at full speed."""
    line, trains = simulation.line, simulation.host.state.trains.values()
    if act == ("crossover", "reverse"):
        return next((t for t in trains if (post, post, "even") in t.sections), None)
    sends = act[0] in ("open", "dispatch") or (act[0] == "bulletin" and act[2] == "normal")
    at = line.posts[post].instruments.get(act[1]) if sends else None
    if not at:
        return None
    seen = simulation.states[post].watch[at.name].trains
    wrong = any(train.kind == "wrong-line" for train in seen[:1])
    track = OPPOSITE[at.direction] if wrong else at.direction
    to_station = act[0] == "dispatch" and not at.rear
    covered = [] if at.ahead else [{post}]
    while at and at.ahead:
        far = at.ahead.far
        covered.append({at.post, far})
        onward = to_station or simulation.states[far].switched_out
        at = line.posts[far].instruments.get(at.direction) if onward else None
    for train in trains:
        # Two trains that a person has sent against each other cannot be kept apart any more.
        doomed = any(t.serial in train.met for t in seen) and (
            wrong != (train.kind == "wrong-line")
        )
        if not doomed and any({a, b} in covered and way == track for a, b, way in train.sections):
            return train
    return None
