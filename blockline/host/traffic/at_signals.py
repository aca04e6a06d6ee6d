"""What a driver may do at a signal, and what a keeper sees of the train."""

from blockline.host.state import Train
from blockline.host.traffic.course import Mark
from blockline.host.traffic.motion import Traffic
from protocol.entries import Moved
from protocol.messages import Hold, Phase, Sighting
from protocol.readings import Lineside

ENGINE_OF = {"banked-return": "engine-return", "banked-onward": "engine-onward"}


def authority(traffic: Traffic, train: Train, mark: Mark, view: Lineside) -> str:
    """What lets the train past this signal, if anything does."""
    at, frame = mark.at, traffic.line.posts[mark.at.post].frame
    arm, order = view.arms.get(at.name), view.orders.get(train.serial)
    if arm == "out":
        return "clear"
    if arm == "doubtful" or (train.kind == "works" and at.through and not order):
        return ""  # art. 21: a works train stops whatever the semaphore shows
    if frame:
        main, *sidings = frame.routes_of(at.name)
        if view.routes.get(at.name) not in (
            sidings if train.kind == "goods" and at.ahead else [main]
        ):
            return ""  # no route is set for this train
    # A train moved by hand takes any clear arm, as the checker's drivers do.
    if arm == "clear" or (arm == "spent" and train.advancing):
        return order or "clear"
    return order or ("vertical" if arm == "vertical" and at.through else "")


def go_on(train: Train, authority: str) -> None:
    irregular = authority in ("caution", "vertical")
    # The stations know nothing of it, unless they sent this train because the block had failed.
    stopped_at_night = train.by_night and authority == "caution"
    train.report |= stopped_at_night or (irregular and not train.outside)
    train.outside |= irregular or (authority == "dispatch" and train.kind != "engine-onward")
    train.caution |= authority == "caution"


def stands(traffic: Traffic, train: Train, mark: Mark, now: float) -> None:
    if not train.stood:
        train.stood = True
        show(traffic, train, mark, "standing")
        traffic.note(now, Moved("stopped", train.number, mark.at.post, mark.at.name))


def kept(traffic: Traffic, train: Train, mark: Mark, view: Lineside, now: float) -> None:
    """It stands at a signal, and the keeper says why."""
    at, frame = mark.at, traffic.line.posts[mark.at.post].frame
    why = view.reasons.get(at.name, "keeper")
    unrouted = frame and why == "keeper" and at.name not in view.routes
    train.held = Hold("signal", train.number, at.post, at.name, "route" if unrouted else why)
    stands(traffic, train, mark, now)


def show(traffic: Traffic, train: Train, mark: Mark, phase: Phase) -> None:
    at, kind = mark.at, train.kind
    # A banking engine concerns only the post at which it leaves its train.
    if at.post != (train.parted or (traffic.line.posts[at.post].crossover and at.post)):
        kind = "engine" if kind.startswith("engine") else "ordinary" if kind in ENGINE_OF else kind
    banked = train.kind in ENGINE_OF and not (train.parted or train.outside)
    seen = Sighting(
        at.name, train.number, train.serial, kind, phase, train.outside, train.report, banked
    )
    traffic.trackside.show(at.post, seen)
