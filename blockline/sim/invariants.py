"""What must hold between two posts, and so can be asserted only where both are in one process.

A post asserts what it can see for itself in `stations/invariants.py`.
"""

from blockline.sim.simulation import Simulation
from protocol.line.model import BLOCKING
from protocol.messages import Current
from protocol.topics import Topic


def check_sent(simulation: Simulation, topic: Topic, message: object) -> None:
    """A count on the wire has been stored, and keeps the invariant of `stations/block/wire.py`."""
    if not (isinstance(message, Current) and message.counters):
        return
    near, (far, direction), posts = topic.party, topic.rest, simulation.line.posts
    ours = simulation.stored(near).ends[posts[near].wires[far, direction].name]
    theirs = simulation.stored(far).ends[posts[far].wires[near, direction].name]
    assert message.counters.turns <= ours.turns, f"{near} sent a turn that it had not stored"
    entry, exit = (ours, theirs) if ours.entry else (theirs, ours)
    assert entry.epoch != exit.epoch or (
        entry.heard <= exit.turns <= exit.heard <= entry.turns <= entry.heard + BLOCKING
    ), f"the counts of the {direction} wire between {near} and {far} are out of order"
