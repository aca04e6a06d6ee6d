"""The commands that a post has been given: one at a time, and turn by turn of the crank."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from math import inf

from protocol.bells import RHYTHMS, TURN
from protocol.commands.base import Cranked, PostCommand, TrainEvent
from protocol.commands.block import Auto, Block, Manual, Ring, Turn
from protocol.errors import BadInput, Refused, Trouble
from protocol.faults import Change
from protocol.line.model import BLOCKING
from protocol.messages import Reply, Request, Rhythm
from protocol.parsers import post_parser
from stations import say
from stations.circuits import Circuits, Owner
from stations.citations import dated
from stations.inputs import Commanded

MOST_WAITING = 32
# The answer that stands if the post dies before the last turn.
_INTERRUPTED = Refused(say("refused-interrupted"), "interrupted", "9")


@dataclass(slots=True)
class Job:
    command: PostCommand
    request: Request | None  # None for the automatic keeper
    turns: int = 0
    due: float = 0.0


class Jobs:
    def __init__(self, owner: Owner, circuits: Circuits, remember: Callable[[Reply], None]) -> None:
        self._owner, self._circuits, self._remember = owner, circuits, remember
        self.queue: deque[Job] = deque()
        self.by_hand = False  # a person is at the crank
        self._button_held = False  # a bell is being rung by hand

    def holds(self, id: str) -> bool:
        return any(job.request and job.request.id == id for job in self.queue)

    def ask(self, request: Request) -> None:
        if request.id and self.holds(request.id):
            return
        try:
            words = tuple(request.command.split())
            job = Job(post_parser(self._owner.line, self._owner.post).parse(words), request)
        except BadInput as error:
            refusal = Reply(
                False, request.id or None, None, error.code, "", error.text(request.lang)
            )
            self._owner.publish_last(refusal, "reply")
            return
        # A script's commands keep their order; a person has a hand free while cranking.
        command, room = job.command, len(self.queue) < MOST_WAITING
        scripted = room and any(job.request and not job.request.by_hand for job in self.queue)
        at_once = isinstance(command, Change | Auto | Manual) or (
            (isinstance(command, TrainEvent) and not scripted)
            or (request.by_hand and not isinstance(command, Cranked))
        )
        if at_once:
            self._advance(job)
        elif room:
            self.queue.append(job)
        else:
            self._reply(job, Refused(say("refused-busy"), "busy"))

    def let_go(self) -> None:
        """After a reset, the rest of a blocking would begin a new one."""
        while self.queue:
            self._reply(self.queue.popleft(), Refused(say("refused-reset"), "reset"))

    def work(self) -> float:
        """Do all that is due. Returns the real time at which more will be."""
        if not (self.queue or self.by_hand or self._button_held):
            return inf
        owner, queue = self._owner, self.queue
        while queue and queue[0].due <= owner.real:
            job = queue[0]
            if (gap := self._advance(job)) is None:
                queue.popleft()
                continue
            rate = 1.0 if job.request and job.request.by_hand else owner.clock.rate
            job.due = owner.real + (gap / rate if rate else 0.0)
            if job.request:
                self._remember(self._answer(job, job.request, _INTERRUPTED))
            break  # each turn is committed by itself
        due = self._release_buttons() if self._button_held else inf
        request = queue[0].request if queue else None
        by_hand = self._button_held or (request is not None and request.by_hand)
        if by_hand != self.by_hand:
            self.by_hand, owner.rev = by_hand, owner.rev + 1
        return queue[0].due if queue and queue[0].due < due else due

    def _advance(self, job: Job) -> float | None:
        """Do a command, or its next turn. Returns the gap before the turn after, if any."""
        try:
            gap = self._act(job)
        except Refused as refusal:
            self._reply(job, refusal)
            return None
        if gap is None:
            self._reply(job)
        return gap

    def _act(self, job: Job) -> float | None:
        owner, command = self._owner, job.command
        if isinstance(command, Turn) and not owner.state.switched_out:
            self._button_held = True
            self._turn(owner.post.wires[command.far, command.direction].name, None)
            return None
        if isinstance(command, Ring):
            return self._ring(job, command)
        owner.apply(Commanded(command, job.turns > 0), "keeper" if job.request else "auto")
        if not isinstance(command, Block):
            return None
        job.turns += 1
        down = owner.state.gear[command.signal].lever != "up"
        return TURN if down and job.turns < (command.turns or BLOCKING) else None

    def _ring(self, job: Job, ring: Ring) -> float | None:
        window, gaps = self._owner.post.wires[ring.far, ring.direction].name, RHYTHMS[ring.code]
        if not job.turns:
            self._release_button(window)
            self._owner.apply(Commanded(ring), "keeper" if job.request else "auto")
        last = job.turns == len(gaps)
        self._turn(window, [0.0, *accumulate(gaps)][job.turns], done=last)
        job.turns += 1
        return None if last else gaps[job.turns - 1]

    def _turn(self, window: str, at: float | None, done: bool = False) -> None:
        self._circuits.ringings[window].turn(at, self._owner.real)
        self._send(window, done)

    def _release_buttons(self) -> float:
        """Ends each ringing by hand that has paused for long enough, and says when the next may."""
        held = {w: r.ends for w, r in self._circuits.ringings.items() if r.by_hand and r.ends}
        for window in [window for window, ends in held.items() if ends <= self._owner.real]:
            self._release_button(window)
            del held[window]
        self._button_held = bool(held)
        return min(held.values(), default=inf)

    def _release_button(self, window: str) -> None:
        """End a ringing by hand, and write it down as whatever it sounded like."""
        ringing, wire = self._circuits.ringings[window], self._owner.post.windows[window]
        if ringing.ends is not None:
            with suppress(Refused):  # the post has been switched out since
                self._owner.apply(Commanded(Ring(wire.far, ringing.code, wire.direction)))
            self._send(window, done=True)

    def _send(self, window: str, done: bool) -> None:
        circuits = self._circuits
        ringing = circuits.ringings[window]
        if done:
            ringing.ends = None
        if self._owner.state.ends[window].live:
            circuits.send(circuits.wires[window], Rhythm(ringing.number, ringing.times, done))

    def _answer(self, job: Job, request: Request, trouble: Trouble | None) -> Reply:
        reply = Reply(not trouble, request.id or None, str(job.command))
        if isinstance(job.command, Block):
            reply.turns = job.turns
        if trouble:
            broken_off = say("turns-made", turns=job.turns, cause=trouble.phrase)
            reply.code, reply.article = trouble.code, dated(self._owner.post, trouble.article)
            reply.message = (broken_off if job.turns else trouble).text(request.lang)
        return reply

    def _reply(self, job: Job, trouble: Trouble | None = None) -> None:
        if job.request:
            self._remember(reply := self._answer(job, job.request, trouble))
            self._owner.publish_last(reply, "reply")
