"""An exercise on a simulated line, with a function in the trainee's place."""

import asyncio
from collections.abc import Callable
from math import inf

from blockline.drill.exercise import Exercise
from blockline.drill.judge import ALLOWED, Model
from blockline.drill.language import Drill
from blockline.drill.seat import SimulatedSeat
from blockline.drill.simulated import Simulated
from blockline.views.duty_kinds import MINOR, REPORTS, ROUTINE, TOLD
from protocol.line.model import Line, Post
from protocol.readings import Readings
from stations.post import REACTION

Trainee = Callable[[Readings, float], str | None]  # at this line time, a command or nothing
_GLANCE = 10.0  # line seconds between two looks, while nothing happens


def by_the_book(readings: Readings, now: float) -> str | None:
    return next((" ".join(duty.command) for duty in readings.duties if duty.at <= now), None)


class Classroom(Simulated):
    def __init__(self, line: Line, post: Post, trainee: Trainee) -> None:
        super().__init__(line)
        self.seat, self._post, self._trainee = (
            SimulatedSeat(self.simulation, post.id),
            post,
            trainee,
        )
        self._looks = 0.0  # the line time of the trainee's next look

    async def run_until(self, time: float, at_most: float = inf) -> None:
        """Returns early at each look and each change of the post, as a real one is polled."""
        await asyncio.sleep(0)  # a server has other pupils to attend to
        simulation, seat, shown = self.simulation, self.seat, self.seat.readings
        until = min(time, max(self._looks, self.now))
        while seat.readings is shown and simulation.next_instant(until):
            pass
        if seat.readings is shown:
            simulation.run(until)
        if self.now >= self._looks:
            self._looks = self.now + _GLANCE
            busy = simulation.posts[self._post.id].jobs.queue
            if command := None if busy else self._trainee(seat.readings, self.now):
                simulation.send(self._post.id, command)
        timed = (max(duty.at, self.now + REACTION) for duty in seat.readings.duties)
        self._looks = min([self._looks, *timed])


async def sit(drill: Drill, post: Post, trainee: Trainee, model: Model) -> Exercise:
    exercise, room = Exercise(drill, post, model), Classroom(drill.line, post, trainee)
    await exercise.set_scene(room)
    await exercise.conduct(room, room.seat, lambda notice: None)
    return exercise


async def model_answer(drill: Drill, post: Post) -> Model:
    """An exercise is about whatever is not routine in it, or failing that about its reports."""
    exercise = await sit(drill, post, by_the_book, Model())
    tasks = exercise.judge.tasks
    first = {task.duty.reason: task.duty for task in reversed(tasks)}
    unusual = first.keys() - ROUTINE - MINOR - TOLD - {ALLOWED} or first.keys() & REPORTS
    keys = [task.duty for task in tasks if task.duty.reason in unusual]
    took = exercise.took if exercise.judge.finished else inf
    return Model([key for key in keys if first[key.reason] is key], len(tasks), took)
