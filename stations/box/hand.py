"""The keeper's hand on the crank: one command at a time, turn by turn."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

from protocol.bells import RHYTHMS, TURN
from protocol.commands import TRAIN_EVENTS, complete, post_grammar
from protocol.errors import BadInput, Refused, Trouble
from protocol.grammar import Words
from protocol.line.model import BLOCKING
from protocol.messages import Reply, Request, Ring
from stations import say
from stations.box.ends import Ends
from stations.inputs import Command

MOST_WAITING = 32
_CRANKED = ("block", "ring", "turn")
_EVENTS = (*TRAIN_EVENTS, "pedal")
_AT_ONCE = ("fault", "cure", "auto", "manual")
# The answer that stands if the post dies before the last turn.
_INTERRUPTED = Refused(say("refused-interrupted"), "interrupted", "9")


@dataclass(slots=True)
class Job:
    words: Words
    request: Request | None  # None for the automatic keeper
    turns: int = 0
    due: float = 0.0

    @property
    def by(self) -> Literal["keeper", "auto"]:
        return "keeper" if self.request else "auto"


class Hand:
    def __init__(self, ends: Ends) -> None:
        self._ends = ends
        self.jobs: deque[Job] = deque()

    @property
    def by_hand(self) -> bool:
        """A person is at the crank."""
        job = self.jobs[0] if self.jobs else None
        ringing = any(r.by_hand and r.ends is not None for r in self._ends.ringings.values())
        return ringing or bool(job and job.request and job.request.by_hand)

    def holds(self, id: str) -> bool:
        return any(job.request and job.request.id == id for job in self.jobs)

    def ask(self, request: Request) -> None:
        ends = self._ends
        if request.id and self.holds(request.id):
            return
        job = Job((), request)
        try:
            said = post_grammar(ends.line, ends.post).read(request.command.split())
            job.words = complete(ends.post, said)
            verb = said[0]
            # A script's commands keep their order; a person has a hand free while cranking.
            scripted = any(job.request and not job.request.by_hand for job in self.jobs)
            event = verb in _EVENTS and not (scripted and len(self.jobs) < MOST_WAITING)
            if event or verb in _AT_ONCE or (request.by_hand and verb not in _CRANKED):
                self._act(job)
                self._reply(job)
            elif len(self.jobs) >= MOST_WAITING:
                raise Refused(say("refused-busy"), "busy")
            else:
                self.jobs.append(job)
        except Trouble as trouble:
            self._reply(job, trouble)

    def let_go(self) -> None:
        """After a reset, the rest of a blocking would begin a new one."""
        while self.jobs:
            self._reply(self.jobs.popleft(), Refused(say("refused-reset"), "reset"))

    def work(self) -> None:
        """Do all that is due."""
        ends = self._ends
        for window, ringing in ends.ringings.items():
            if ringing.ends is not None and ringing.ends <= ends.real and ringing.by_hand:
                self._release_button(window)
        while self.jobs and self.jobs[0].due <= ends.real:
            job = self.jobs[0]
            try:
                gap = self._act(job)
            except Refused as refusal:
                self._reply(self.jobs.popleft(), refusal)
                continue
            if gap is None:
                self._reply(self.jobs.popleft())
                continue
            rate = 1.0 if job.request and job.request.by_hand else ends.clock.rate
            job.due = ends.real + (gap / rate if rate else 0.0)
            if job.request and job.request.id:
                ends.ready.answers[job.request.id] = self._answer(job, _INTERRUPTED)
            return  # each turn is committed by itself

    def _act(self, job: Job) -> float | None:
        """Do a command, or its next turn. Returns the gap before the turn after, if any."""
        ends, words = self._ends, job.words
        if words[0] == "turn" and not ends.state.switched_out:
            window = ends.post.wires[words[1], words[2]].name
            self._turn(window, None)
            return None
        if words[0] == "ring":
            return self._ring(job)
        identity = f"{ends.life}{ends.rev:x}"
        ends.apply(Command(words, again=job.turns > 0, identity=identity), job.by)
        if words[0] != "block":
            return None
        job.turns += 1
        wanted = int(words[-1]) if words[-1].isdigit() else BLOCKING
        return TURN if job.turns < wanted and ends.state.gear[words[1]].lever != "up" else None

    def _ring(self, job: Job) -> float | None:
        _, far, code, direction = job.words
        window, gaps = self._ends.post.wires[far, direction].name, RHYTHMS[code]
        if not job.turns:
            self._release_button(window)
            self._ends.apply(Command(job.words), job.by)
        last = job.turns == len(gaps)
        self._turn(window, [0.0, *accumulate(gaps)][job.turns], done=last)
        job.turns += 1
        return None if last else gaps[job.turns - 1]

    def _turn(self, window: str, at: float | None, done: bool = False) -> None:
        ringing = self._ends.ringings[window]
        ringing.turn(at, self._ends.real)
        self._send(window, done)

    def _release_button(self, window: str) -> None:
        """End a ringing by hand, and write it down as whatever it sounded like."""
        ringing, plan = self._ends.ringings[window], self._ends.post.windows[window]
        if ringing.ends is not None:
            with suppress(Refused):  # the post has been switched out since
                self._ends.apply(Command(("ring", plan.far, ringing.code, plan.direction)))
            self._send(window, done=True)

    def _send(self, window: str, done: bool) -> None:
        ends, ringing = self._ends, self._ends.ringings[window]
        if done:
            ringing.ends = None
        if ends.state.ends[window].live:
            ends.send(ends.wires[window], Ring(ringing.number, ringing.times, done))

    def _answer(self, job: Job, trouble: Trouble | None) -> Reply:
        assert job.request
        reply = Reply(not trouble, job.request.id or None, " ".join(job.words) or None)
        if job.words[:1] == ("block",):
            reply.turns = job.turns
        if trouble:
            said = (
                say("turns-made", turns=job.turns, cause=trouble.phrase) if job.turns else trouble
            )
            reply.code, reply.article = trouble.code, trouble.article
            reply.message = said.text(job.request.lang)
        return reply

    def _reply(self, job: Job, trouble: Trouble | None = None) -> None:
        if job.request:
            reply, ready = self._answer(job, trouble), self._ends.ready
            ready.replies.append(reply)
            if reply.id and not isinstance(trouble, BadInput):
                ready.answers[reply.id] = reply
