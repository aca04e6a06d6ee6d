"""The way back to the block (art. 24): the stages of a track, and the limit of each wait.

The station that sends a track's trains leads; the other posts follow its lineman.

    BLOCK ──(1)──> ASKING ──line clear──> TELEGRAPH ──wires live──> LINEMAN ──restored──> BLOCK
                    ^  │(2)                 │ a train is sent          │(3)
                    └──┴────────────────────┘<─────────────────────────┘

1. Bell 3 goes unanswered, or a guard reports, or the fallback: the tally shows the track empty,
   and yet the block has not come to rest for `STUCK`.
2. The question is put again after `ASK_AGAIN`.
3. The lineman is sent again after `lineman_limit`; a waiting train goes by telegraph before that.

Why it ends. The foremost train on a track has nothing ahead of it, so after `STUCK` at most its
block post sends it on at caution; so every track empties. On an empty track the lineman has each
post forget its notes and block once, which frees every window and every latch, whatever caused
them. Nothing here asks what the cause was.

The instruction gives the first three stages. The fallback and the lineman are ours.
"""

from enum import StrEnum

from protocol.clock import DAY, MORNING
from stations.block import tally
from stations.handles import Side, Step
from stations.state import State

MINUTE = 60.0
LINEMAN = 2 * MINUTE  # for advice to reach the next post
STUCK = 5 * MINUTE  # longer than three calls of bell 3, which come first
UNUSED = 3 * MINUTE  # a signal is left open this long for a train that may yet come
ASK_AGAIN = 30 * MINUTE
UNSEEN = 20 * MINUTE  # a train that only the apparatus told of is then taken to be none
NIGHT_ALONE = 60 * MINUTE  # night service that a neighbour does not keep


class Stage(StrEnum):
    BLOCK = "block"  # trains go by the block
    ASKING = "asking"  # no train leaves until the other station gives line clear
    TELEGRAPH = "telegraph"  # trains go outside the block, one at a time
    LINEMAN = "lineman"  # the empty cycle is under way


def stage(s: Side) -> Stage:
    desk = s.desk
    if s.rear:
        if desk.advice or s.empty_cycle:
            return Stage.LINEMAN
        return Stage.TELEGRAPH if by_telegraph(s) else Stage.BLOCK
    if not by_telegraph(s):
        return Stage.BLOCK
    if not (desk.answer and tally.track_empty(s)):
        return Stage.ASKING
    return Stage.LINEMAN if desk.advice else Stage.TELEGRAPH


def by_telegraph(s: Side) -> bool:
    return s.desk.suspended or s.state.night or s.gear.arm == "vertical"


def in_order(s: Side) -> bool:
    """The block would let a train into the section ahead."""
    return bool(s.ahead and s.ahead.white and s.ahead.met) and not (s.gear.latched or s.watch.gone)


def lineman_time(s: Side) -> float:
    """For his walk, and the empty cycle behind him."""
    return (s.instrument.sections + 4) * LINEMAN


def lineman_limit(s: Side) -> float:
    return lineman_time(s) + 18 * MINUTE


def fallback_at(s: Side) -> float | None:
    """When waiting for the block to come right by itself has to end."""
    since = s.desk.stuck_since
    if since is None:
        return None
    if tally.condition(s) == "amiss" and not s.rear:
        return since + MINUTE
    if s.watch.unseen and not s.rear:  # the tally knows nothing of that train
        return None if s.blind else since + s.instrument.to_station + 3 * STUCK
    return since + STUCK


def waited_out(s: Side) -> bool:
    limit = fallback_at(s)
    return limit is not None and limit <= s.now


def given_up(s: Side) -> bool:
    """The first train here is not being worked by the block."""
    train = s.standing or next(iter(s.watch.trains), None)
    return s.desk.suspended or s.gear.arm == "vertical" or bool(train and train.outside)


def day_at(state: State) -> float:
    alone = state.alone_since
    return state.morning if alone is None else min(state.morning, alone + NIGHT_ALONE)


def next_morning(now: float) -> float:
    return ((now - MORNING) // DAY + 1) * DAY + MORNING


def review(step: Step) -> None:
    """After any step: start or stop the clocks of the waits."""
    state = step.state
    for name, watch in state.watch.items() if not step.post.station else ():
        if watch.trains or state.gear[name].arm == "vertical":
            step.side(name)  # what it may let by also depends on the trains of the other track
    for s in step.touched():
        if not _stuck(s):
            s.desk.stuck_since = None
        elif s.desk.stuck_since is None:
            s.desk.stuck_since = step.now
    if not (state.night and any(t.day for tray in state.trays.values() for t in tray.tallies)):
        state.alone_since = None
    elif state.alone_since is None:
        state.alone_since = step.now
    if state.night and not state.morning:
        state.morning = next_morning(step.now)


def _stuck(s: Side) -> bool:
    if not s.ahead:
        return False
    if s.rear:
        return bool(s.standing and s.told_ahead) and tally.section_empty(s)
    # With a wire cut no empty cycle could be made: bell 3 and the telegraph are all there is.
    return tally.track_empty(s) and tally.condition(s) in ("busy", "amiss")
