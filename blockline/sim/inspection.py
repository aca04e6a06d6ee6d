"""Checks an automatic keeper's act against where the trains really are, which no post knows."""

from blockline.host.state import Train
from blockline.sim.simulation import Simulation
from protocol.commands.block import Open, ReverseCrossover
from protocol.entries import BulletinGiven, Dispatched
from protocol.line.model import OPPOSITE
from protocol.spelling import Spelt


def in_the_way(simulation: Simulation, post: str, act: Spelt) -> Train | None:
    """A train in the stretch that this act lets another into at full speed."""
    line, trains = simulation.line, simulation.host.state.trains.values()
    if isinstance(act, ReverseCrossover):
        return next((t for t in trains if (post, post, "even") in t.sections), None)
    if not isinstance(act, Open | Dispatched | BulletinGiven):
        return None
    at = line.posts[post].instruments.get(act.signal)
    if not at or (isinstance(act, BulletinGiven) and act.speed == "caution"):
        return None
    seen = simulation.stored(post).watch[at.name].trains
    wrong = any(train.kind == "wrong-line" for train in seen[:1])
    track = OPPOSITE[at.direction] if wrong else at.direction
    to_station = isinstance(act, Dispatched) and not at.rear
    covered = [] if at.ahead else [{post}]
    while at and at.ahead:
        far = at.ahead.far
        covered.append({at.post, far})
        onward = to_station or simulation.stored(far).switched_out
        at = line.posts[far].instruments.get(at.direction) if onward else None
    for train in trains:
        # Two trains that a person has sent against each other cannot be kept apart any more.
        doomed = any(t.serial in train.met for t in seen) and (
            wrong != (train.kind == "wrong-line")
        )
        if not doomed and any({a, b} in covered and way == track for a, b, way in train.sections):
            return train
    return None
