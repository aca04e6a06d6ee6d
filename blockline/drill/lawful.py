"""What can be said against an act that the automatic keeper would not have done just then.

The instruction leaves a keeper much freedom of order and timing, so an act is lawful unless it is
named here, or the post itself has named it a slip.
"""

from math import inf

from blockline.drill.marks import Cost, Objection
from blockline.i18n import say
from blockline.views.entries import slip_made
from protocol.clock import show_time
from protocol.commands import block, frame
from protocol.commands.base import PostCommand
from protocol.line.model import Post, Window
from protocol.messages import Slip
from protocol.readings import Hint, Readings
from stations.block.memory import SOONER, SOONER_IF_OVERDUE
from stations.block.recovery import MINUTE
from stations.block.slips import HARMLESS

# How long before the automatic keeper's time a duty is already right. Any other is so at once.
_LEADS = {"overdue": SOONER_IF_OVERDUE, "vertical": MINUTE, "flap": 0.0}
_LEADS |= dict.fromkeys(("unacknowledged", "slow", "ask", "caution"), SOONER)


def earliest(duty: Hint) -> float:
    return duty.at - _LEADS.get(duty.reason, inf)


def too_early(duty: Hint) -> Objection:
    overdue = duty.reason == "overdue"
    right = duty.at - MINUTE if overdue else earliest(duty)
    why = say("why-not-overdue" if overdue else "why-early", show_time(right))
    return Objection(why, duty.article, Cost.STEP)


def slipped(slip: Slip) -> Objection:
    cost = Cost.STEP if slip.kind in HARMLESS else Cost.GRAVE
    return Objection(slip_made(slip, "you"), slip.article, cost)


def against(post: Post, command: PostCommand, before: Readings) -> Objection | None:
    match command:
        case block.Ring(far, code, direction):
            return _against_bell(post.wires[far, direction], code, before)
        case block.RaiseFlap(window) if before.bell[window] == "1":
            signal = post.windows[window].instrument
            here = any(t.signal == signal and t.phase != "approaching" for t in before.trains)
            return None if here else Objection(say("why-flap"), "15", Cost.SMALL)
        case block.Open(signal) if not (post.frame or awaited(post, signal, before)):
            return Objection(say("why-open"), "16", Cost.STEP)
        case block.Release(signal) if before.contact[signal] == "white":
            return Objection(say("why-release"), "24", Cost.GRAVE)
        case block.Bulletin() | frame.BranchBulletin():
            return Objection(say("why-bulletin"), "6", Cost.GRAVE)
        case block.AskLineClear() | block.WireSuspended():
            return Objection(say("why-telegraph"), "24", Cost.STEP)
        case block.Night() | block.SwitchOut():
            return Objection(say("why-leaving"), "", Cost.GRAVE)
    return None


def _against_bell(wire: Window, code: str, before: Readings) -> Objection | None:
    if code == "1":
        gone_by = wire.entry and wire.instrument in before.due
        return None if gone_by else Objection(say("why-bell-1"), "14", Cost.STEP)
    if code == "2":
        called = before.bell[wire.name] == "3"
        return None if called else Objection(say("why-bell-2"), "14", Cost.SMALL)
    if code == "3":
        return Objection(say("why-bell-3"), "14", Cost.STEP)
    return Objection(say("why-unclear"), "14", Cost.SMALL)


def awaited(post: Post, signal: str, before: Readings) -> bool:
    """A train for this signal is in sight, or announced."""
    rear = at.rear if (at := post.instruments.get(signal)) else None
    if rear and (before.window[rear.name] != "white" or before.bell[rear.name] == "1"):
        return True
    return any(train.signal == signal for train in before.trains)
