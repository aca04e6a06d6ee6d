"""One learner, and the exercise that they are at. It outlasts the pages that show it."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from time import monotonic
from typing import Literal, Protocol

from blockline.drill import debrief
from blockline.drill.exercise import Exercise
from blockline.drill.real_time import RealTime
from blockline.drill.results import Result
from blockline.web.school.papers import Prepared
from protocol.commands.host import Pause, Run
from protocol.topics import HOST, Topic

Stage = Literal["choosing", "preparing", "briefing", "working", "debrief"]


class Page(Protocol):
    def hear(self, message: object) -> None:
        """What the pupil's post has said, a notice, or None when the stage has changed."""


class Sitting:
    def __init__(self, paper: Prepared) -> None:
        self.choice, hints = paper.choice, paper.choice.hints or paper.drill.guided
        self.exercise = Exercise(paper.drill, paper.post, paper.model, hints)
        self.room = RealTime(paper.drill.line, paper.post)
        self.begun, self.handed_in = asyncio.Event(), False


class Pupil:
    def __init__(self, name: str, keep: Callable[[Result], None]) -> None:
        self.name, self._keep = name, keep
        self.stage: Stage = "choosing"
        self.sitting: Sitting | None = None
        self.pages: set[Page] = set()
        self.left = monotonic()  # when the last page was closed
        self._task: asyncio.Task[None] | None = None
        self._held = False  # the clock was stopped because no page is open

    def take(self, paper: Callable[[], Awaitable[Prepared]]) -> None:
        self.put_away()
        self._enter("preparing")
        self._task = asyncio.create_task(self._sit(paper))

    def put_away(self) -> None:
        """An exercise that is being worked is marked as it stands."""
        self.hand_in()
        if self._task:
            self._task.cancel()
        self._task, self.sitting = None, None
        self._enter("choosing")

    def hand_in(self) -> None:
        if self._task and self.sitting and self.stage == "working":
            self.sitting.handed_in = True
            self._task.cancel()

    async def _sit(self, paper: Callable[[], Awaitable[Prepared]]) -> None:
        sitting = Sitting(await paper())
        exercise, room = sitting.exercise, sitting.room
        try:
            await exercise.set_scene(room)
            self.sitting = sitting
            self._enter("briefing")
            await sitting.begun.wait()
            room.seat.listeners.append(self._pass_on)
            self._enter("working")
            try:
                await exercise.conduct(room, room.seat, self._tell)
            except asyncio.CancelledError:
                if not sitting.handed_in:  # the server is stopping, which is no pupil's fault
                    raise
            self._keep(replace(debrief.result(exercise), name=self.name, seed=sitting.choice.seed))
            if self.sitting is sitting:
                self._enter("debrief")
        finally:
            room.close()

    def _enter(self, stage: Stage) -> None:
        self.stage, self._held = stage, False
        self._tell(None)

    def _pass_on(self, _: Topic, message: object) -> None:
        self._tell(message)

    def _tell(self, message: object) -> None:
        for page in self.pages:
            page.hear(message)

    async def come(self, page: Page) -> None:
        self.pages.add(page)
        if self._held and self.sitting:
            self._held = False
            await self.sitting.room.ask(HOST, Run())

    async def go(self, page: Page) -> None:
        """Nothing is missed for a dropped connection."""
        self.pages.discard(page)
        self.left = monotonic()
        if self.sitting and self.stage == "working" and not self.pages:
            self._held = self._held or not self.sitting.room.seat.world.paused
            await self.sitting.room.ask(HOST, Pause())
