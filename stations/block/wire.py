"""The wire of a section, and how a post finds out that its own register is not whole.

Each end counts the turns that it has ever cranked, and keeps the highest count that it has heard
from the other. A window shows the difference. The invariant, for the entry E and the exit X:

    E.heard <= X.turns <= X.heard <= E.turns <= E.heard + 8

Each step keeps it. E cranks only from white, and X only from red; hearing raises `heard` to a count
that the other end has already stored. A lost message is made good by any later one, a repeated or
late one raises nothing, and so E shows white only when X has cranked all that E ever did.

| Name | New when | Guards against |
| --- | --- | --- |
| `life` | a process starts | An earlier run's messages: one must hail the receiver's |
| `register` | a register is made, or resumed | A deleted one: the neighbour echoes its name |
| `seq` | the apparatus moves | An older copy: the neighbour echoes a higher one |
| `turns` | the crank turns | Loss, repeats and reordering, as above |
| `epoch` | the line is reset | Counts from before the reset, which start again at nought |
| `world` | the host's register is made | Another host's numbers for track events and trains |
"""

from protocol.entries import OutOfStep, Rejected, WireChanged
from protocol.i18n import OURS
from protocol.line.model import BLOCKING, Post
from protocol.messages import Counters
from stations.block import memory, switching
from stations.handles import Draft, Step
from stations.state import Desk, End, State, Watch


def counters(post: Post, state: State, window: str) -> Counters:
    end, at = state.ends[window], post.windows[window]
    return Counters(
        state.register,
        _seq(state, end),
        end.turns,
        end.peer,
        end.peer_seq,
        end.heard,
        end.former,
        switching.quiet(post, state, at),
        switching.beyond(post, state, at),
        end.epoch,
    )


def _seq(state: State, end: End) -> int:
    # Until the far end has been heard, work done on an older copy must not pass for progress.
    return state.seq if end.met else state.start_seq


def hear(step: Step, window: str, news: Counters) -> None:
    state, end = step.state, step.end(window)
    if not (end.epoch or end.peer or end.turns):
        end.epoch = news.epoch  # it has counted nothing yet, so any epoch will do
    if news.epoch < end.epoch or (news.epoch > end.epoch and not _forgotten(state, end, news)):
        lose(step, window)  # one of the two has yet to hear of a reset
        return
    known = end.peer in ("", news.register, news.former)
    if known and news.register != end.peer:
        end.peer, end.peer_seq = news.register, 0
        step.wires.append(window)
    if _knows_more(state, end, news):
        if end.offer is None:
            step.note(OutOfStep(step.post.windows[window].far), OURS)
        end.offer = news
        _stop_semaphores(step)
    elif not known or (news.seq < end.peer_seq and not end.live):
        return  # it is the far end that has lost something, and our echo will tell it so
    elif _impossible(end, news.turns):
        if not end.rejected:
            step.note(Rejected(window, news.turns), OURS)
        end.rejected = True
    elif end.offer is None:
        turns, before = max(0, news.turns - end.heard), (end.quiet, end.beyond)
        if news.seq >= end.peer_seq:
            end.peer_seq, end.quiet, end.beyond = news.seq, news.quiet, news.beyond
        end.heard += turns
        if state.switched_out and (turns or before != (end.quiet, end.beyond)):
            switching.pass_on(step, step.beside(window), window, turns)
        if not end.live and end.met:
            step.note(WireChanged(window, "live"), OURS)
        if not end.met:
            step.wires.append(window)
        end.live = end.met = True
        end.rejected = False


def lose(step: Step, window: str) -> None:
    end = step.end(window)
    if end.live:
        step.note(WireChanged(window, "dead"), OURS)
    end.live = False


def _knows_more(state: State, end: End, news: Counters) -> bool:
    """The far end remembers something of this post that this post does not."""
    ours = news.echo_register == state.register
    return _forgotten(state, end, news) or (ours and news.echo_turns > end.turns)


def _forgotten(state: State, end: End, news: Counters) -> bool:
    if news.echo_register == state.register:
        return news.echo_seq > _seq(state, end)
    return news.echo_register not in ("", end.former)


def _impossible(end: End, turns: int) -> bool:
    """Freed beyond what was blocked, or blocked again before it was freed."""
    return turns > (end.turns if end.entry else (end.blockings + 1) * BLOCKING)


def _stop_semaphores(step: Step) -> None:
    for s in step.sides():
        if s.ahead and s.gear.arm == "clear":
            s.gear.arm = "stop"


def resume(draft: Draft, _: object) -> None:
    """Take a new identity and the neighbours' word for the counters."""
    step, state = draft.step, draft.state
    state.switched_out = False
    for s in step.sides():
        for end in s.moved_by(alone=False):
            end.former = state.register if end.met else end.former
            if news := end.offer:
                if news.epoch > end.epoch:
                    end.turns, end.heard, end.epoch = 0, 0, news.epoch
                end.former, end.peer, end.peer_seq = news.echo_register, news.register, news.seq
                end.turns, end.heard = max(end.turns, news.echo_turns), max(end.heard, news.turns)
                # The far end's own count proves how far this end must once have cranked.
                proven = end.heard if end.entry else (end.heard - 1) // BLOCKING * BLOCKING
                end.turns, end.offer = max(end.turns, proven), None
            end.turns += -end.turns % BLOCKING
            end.met = end.live = False
            state.epoch = max(state.epoch, end.epoch)
        gear = s.gear
        gear.winch, gear.lever, gear.latched, gear.contact_made = "stop", "up", False, False
        gear.arm = "vertical" if gear.arm == "vertical" else "stop"
        # Trains may have gone by unrecorded, so an automatic keeper goes by the telegraph.
        s.watch = state.watch[s.name] = Watch(unseen=True)
        s.desk = state.desk[s.name] = Desk(
            suspended=bool(s.ahead and not (s.ahead.white and _clear(s.rear)))
        )
    state.seq += 1  # so that no two resumptions of one life give the same name
    state.register, state.start_seq, state.trays = f"{step.life}{state.seq:x}", state.seq, {}
    memory.lose_sight(step)  # the host shows it again those that are really there
    step.wires += step.post.windows


def _clear(end: End | None) -> bool:
    return end is None or end.white
