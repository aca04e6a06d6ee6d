"""Reads a post's state off as its `state` message."""

from protocol.commands.block import Block, BlockAlone
from protocol.entries import OutOfStep
from protocol.line.model import Instrument, Post
from protocol.messages import Order, Slip
from protocol.readings import Hint, Lineside, Readings
from protocol.spelling import Spelt
from stations.block.recovery import stage
from stations.citations import dated
from stations.frame.positions import FrameView
from stations.frame.readings import add_lineside, add_readings
from stations.handles import Side
from stations.keeper.duties import duties
from stations.keeper.reasons import kept
from stations.rules import holding
from stations.state import State

Extras = tuple[int, bool, tuple[Spelt, ...]]  # entries, cranking by hand, warnings


def _aspect(state: State, plan: Instrument) -> str:
    arm = state.gear[plan.name].arm
    if not plan.ahead:
        return arm
    if not state.in_step:
        return "doubtful"
    if not state.ends[plan.ahead.name].met:
        return "stop"  # until the post ahead has spoken, the arm may come from an older register
    if state.switched_out:
        return "out"
    return "spent" if arm == "clear" and state.watch[plan.name].taken else arm


def lineside(post: Post, state: State) -> Lineside:
    arms = {name: _aspect(state, plan) for name, plan in post.instruments.items()}
    orders: dict[int, Order] = {
        t.serial: t.order for watch in state.watch.values() for t in watch.trains if t.order
    }
    found = Lineside(state.register, state.world, state.struck, arms, orders, night=state.night)
    found.slips, found.epoch, found.takes_empty = slips(state), state.epoch, True
    found.disc_closed, found.crossover_reversed = state.disc != "open", state.crossover_reversed
    for name, watch in state.watch.items():
        if any(train.phase == "standing" for train in watch.trains):
            found.reasons[name] = kept(Side(post, state, name))
    if post.frame:
        add_lineside(FrameView(post, state), found)
    return found


def _working(s: Side) -> str:
    if s.state.night:
        return "night"
    return "suspended" if s.desk.suspended or s.desk.vertical_at else "block"


def slips(state: State) -> list[Slip]:
    return sorted((slip for w in state.watch.values() for slip in w.slips), key=lambda x: x.time)


def _needless(s: Side) -> bool:
    """A blocking could be begun, though no train has gone by and no empty cycle is due."""
    free = s.gear.lever == "up" and not (
        holding(s, Block(s.name)) and holding(s, BlockAlone(s.name))
    )
    return free and not (s.watch.gone or s.empty_cycle or s.state.switched_out)


def readings(post: Post, state: State) -> Readings:
    sides = [Side(post, state, name) for name in post.instruments]
    contacts, ends = [s for s in sides if s.rear], state.ends.items()
    found = Readings(
        window={name: end.colour for name, end in ends},
        arm={s.name: s.gear.arm for s in sides},
        winch={s.name: s.gear.winch for s in sides},
        contact={s.name: "white" if s.gear.contact_made else "red" for s in contacts},
        seal={s.name: "broken" if s.gear.seal_broken else "intact" for s in contacts},
        flap={name: "down" if end.flap_down else "up" for name, end in ends},
        bell={name: end.bell for name, end in ends},
        disc=("open" if state.disc == "open" else "closed") if post.crossover else None,
        crossover=("reversed" if state.crossover_reversed else "normal")
        if post.crossover
        else None,
        sector={name: end.sector for name, end in ends},
        lever={s.name: "up" if s.gear.lever == "up" else "down" for s in sides},
        latch={s.name: "latched" if s.gear.latched else "free" for s in sides if s.ahead},
        key={s.name: "in" if s.gear.key_in else "out" for s in sides if s.instrument.through},
        wire={name: "live" if end.live else "dead" for name, end in ends},
        working={s.name: _working(s) for s in sides},
        keeper="auto" if state.auto else "manual",
        step="in" if state.in_step else "out",
        warnings=list(
            dict.fromkeys(OutOfStep(post.windows[n].far).words for n, e in ends if e.offer)
        ),
        trains=[train for s in sides for train in s.watch.trains],
        duties=[
            Hint(d.reason, dated(post, d.article), d.command.words, d.at)
            for d in duties(post, state)
        ],
        needless=[s.name for s in sides if _needless(s)],
        stage={s.name: stage(s) for s in sides},
        due={s.name: s.watch.due for s in sides if s.watch.due is not None},
        lineside=lineside(post, state),
        switch=("out" if state.switched_out else "in") if post.switchable else None,
    )
    if post.frame:
        add_readings(FrameView(post, state), found)
    return found


class Snapshot:
    """Readings that are made only as far as someone reads them. A state never changes."""

    __slots__ = ("_lineside", "_more", "_post", "_state", "_whole", "life", "rev")

    def __init__(self, post: Post, state: State, life: str, rev: int, more: Extras) -> None:
        self._post, self._state, self._more = post, state, more
        self.life, self.rev = life, rev
        self._lineside: Lineside | None = None
        self._whole: Readings | None = None

    @property
    def lineside(self) -> Lineside:
        self._lineside = self._lineside or lineside(self._post, self._state)
        return self._lineside

    @property
    def whole(self) -> Readings:
        if not self._whole:
            self._whole = found = readings(self._post, self._state)
            found.life, found.rev, (found.entries, found.cranking, warnings) = (
                self.life,
                self.rev,
                self._more,
            )
            found.warnings += [warning.words for warning in warnings]
        return self._whole
