"""A drill with a trainee at one post: its events happen, and the judge takes its checks' place."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Protocol

from blockline.drill import steps
from blockline.drill.blind_pace import BlindPace
from blockline.drill.judge import Judge, Model
from blockline.drill.language import Drill
from blockline.drill.runner import Runner, killing
from blockline.drill.target import Pace, Processes, Target
from blockline.i18n import say
from blockline.views.entries import hint
from protocol.clock import DAY
from protocol.commands.base import PostCommand
from protocol.commands.host import Run, SetPace, SetSpeed
from protocol.errors import BadInput, Refused
from protocol.faults import Change, Lapse
from protocol.i18n import Phrase
from protocol.line.model import Post
from protocol.messages import ClockMessage, Entry
from protocol.parsers import Addressed
from protocol.readings import Readings
from protocol.topics import HOST, Topic

NUDGE = 60.0  # real seconds without an act. A duty need not be due, so it gives none away
Tell = Callable[[Phrase], None]


class Seat(Protocol):
    """The trainee's post, in a process of its own or simulated."""

    readings: Readings
    listeners: list[Callable[[Topic, object], None]]

    @property
    def now(self) -> float: ...

    @property
    def world(self) -> ClockMessage | None: ...

    def entries(self, after: int) -> Iterator[Entry]: ...


class _Over(Exception):
    """The exercise ends before its last step."""


def _strikes(action: steps.Action, post: str) -> bool:
    """It kills that post, or gives its automatic keeper a lapse."""
    command = action.command if isinstance(action, Addressed) and action.party == post else None
    return killing(action) == post or (
        isinstance(command, Change) and isinstance(command.fault, Lapse)
    )


def for_trainee(drill: Drill, post: Post) -> tuple[Drill, Drill]:
    """The steps that set the scene, and those from the moment that the trainee takes the post."""
    acts = [step for step in drill.steps if not isinstance(step.action, steps.CHECKS)]
    everyone = steps.HandOverAll("auto", steps.ALL)
    ways = (everyone, steps.HandOver("auto", post.id))
    takes_over = next((n for n, step in enumerate(acts) if step.action in ways), None)
    if takes_over is None or any(_strikes(step.action, post.id) for step in acts):
        instead = say("use-role", drill.roles[0]) if drill.roles else say("needs-auto")
        raise BadInput(say("no-part", drill=drill.name, post=post.name, instead=instead))
    taking = acts[takes_over]
    others = [name for name in drill.line.posts if name != post.id and taking.action == everyone]
    scene = [
        *acts[:takes_over],
        *(replace(taking, action=steps.HandOver("auto", n)) for n in others),
    ]
    return replace(drill, steps=scene), replace(drill, steps=acts[takes_over + 1 :])


class Exercise:
    def __init__(self, drill: Drill, post: Post, model: Model, hints: bool = False) -> None:
        self.drill, self.post, self.hints = drill, post, hints
        self._scene, self._rest = for_trainee(drill, post)
        actions = [step.action for step in drill.steps]
        own = (a.command for a in actions if isinstance(a, Addressed) and a.party == post.id)
        never = (a for a in actions if isinstance(a, steps.Search) and a.how == "never")
        self.judge = Judge(
            drill.line,
            post,
            model,
            scripted=[command for command in own if isinstance(command, PostCommand)],
            forbidden=[search.begins for search in never if search.post == post.id],
        )
        self._pace, self._speed, self._nudged = BlindPace(), 1.0, 0.0
        self.took = 0.0  # in line seconds

    async def set_scene(self, processes: Processes) -> None:
        await Runner(Target(processes)).run(self._scene)

    async def conduct(self, processes: Processes, seat: Seat, tell: Tell) -> None:
        """Until the last step, an incident, or a duty given up. The judge has the outcome."""
        judge, seen = self.judge, seat.readings.entries
        self._seat, self._tell, self._began = seat, tell, seat.now
        self._target = target = Target(processes, Pace.TRAINEE, self._look)

        def watch(_: object, message: object) -> None:
            nonlocal seen
            if isinstance(message, Readings):
                entries, seen = list(seat.entries(seen)), message.entries
                self._elapse()
                self._pace.see(message, seat.now)
                judge.observe(message, entries, seat.now)

        watch(None, seat.readings)
        seat.listeners.append(watch)
        try:
            for command in (SetPace("brisk" if self.hints else "steady"), Run()):
                await target.ask(HOST, command)
            await Runner(target).run(self._rest)
            while any(duty.at < seat.now + 600 for duty in seat.readings.duties):
                await target.wait(1)
            await self._look()
            judge.finished = True
        except (_Over, Refused):
            pass
        finally:
            seat.listeners.remove(watch)
            judge.close(seat.now)
            self.took = seat.now - self._began

    def _elapse(self) -> None:
        self.judge.elapse(self._seat.now, self._speed)
        self._speed = world.speed if (world := self._seat.world) else self._speed

    async def _look(self) -> None:
        """What a stationmaster would see to while the drill waits."""
        judge, seat, target = self.judge, self._seat, self._target
        now, world = seat.now, seat.world
        self._elapse()
        for incident in world.incidents if world else ():
            own = any(act.post == self.post.id and act.time >= self._began for act in incident.acts)
            if own or (judge.wrong and not incident.acts):
                judge.incident = incident
                raise _Over
        if judge.given_up(now) or now - self._began > min(3 * judge.model.took + 1800, 2 * DAY):
            raise _Over
        self._nudged = min(self._nudged, judge.idle)
        if judge.idle - self._nudged > NUDGE:
            self._nudged = judge.idle
            self._tell(say("nudge"))
        if not world or target.broker_dead:
            return
        for command, duty in judge.neglected(now):
            self._tell(say("done-for-you", hint(self.drill.line, self.post, duty)))
            await target.processes.ask(self.post.id, command)
        if not self.hints and (speed := self._pace.speed(now)) != world.set_speed:
            await target.processes.ask(HOST, SetSpeed(speed))
            self._elapse()
