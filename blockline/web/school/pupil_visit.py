"""The pupil's page."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from aiohttp import web

from blockline.drill import debrief
from blockline.drill.results import Result
from blockline.drill.syllabus import next_lesson
from blockline.graph.drawing import draw
from blockline.graph.journeys import journeys
from blockline.i18n import say as app_says
from blockline.live.client import accepted
from blockline.views import notices
from blockline.views.duty_kinds import TOLD
from blockline.web import menus, payloads, say
from blockline.web.menus import Json
from blockline.web.school import requests
from blockline.web.school.papers import syllabus
from blockline.web.school.pupil import Pupil, Sitting
from blockline.web.school.roll import Roll
from blockline.web.visit import RECENT, Visit
from protocol.commands.base import Command, HostCommand
from protocol.commands.block import Auto, Manual
from protocol.commands.host import Pause, Run
from protocol.errors import Refused, Trouble
from protocol.i18n import Phrase, speaking
from protocol.line.model import Line, Post
from protocol.messages import Entry, Stroke
from protocol.parsers import keeper_kinds, said
from protocol.readings import Readings
from protocol.spelling import Parser
from protocol.topics import HOST


@cache
def _open_to_trainees(line: Line, post: Post) -> Parser[Command]:
    kinds: list[type[Command]] = [kind for kind in keeper_kinds() if kind not in (Auto, Manual)]
    return Parser(said([*kinds, Pause, Run], line, post))


def graph(sitting: Sitting, lang: str) -> bytes:
    line, registers = sitting.room.line, sitting.room.simulation.registers
    with speaking(lang):
        return draw(line, registers, journeys(line, registers[HOST]), sitting.exercise.post.id)


def _debrief(sitting: Sitting) -> Json:
    found = debrief.report(sitting.exercise)
    rows = [
        {
            "time": row["time"],
            "book": book,
            "yours": str(say("done-at", row["done"])) if row["verdict"] == "met" else yours,
            "verdict": row["verdict"],
            "cost": row["cost"],
        }
        for row, book, yours in debrief.rows(found)
    ]
    headings = str(app_says("debrief-headings")).split("|")[:3]
    kept = {key: found[key] for key in ("title", "passed", "incident")}
    return kept | {"verdict": str(debrief.verdict(found)), "headings": headings, "rows": rows}


def _marks(best: Mapping[str, Result]) -> Json:
    return {
        name: {"score": r.score, "passed": r.passed, "hints": r.hints} for name, r in best.items()
    }


class PupilVisit(Visit):
    """It is sent the pupil's own post and no more: the rest would show the hidden fault."""

    def __init__(self, socket: web.WebSocketResponse, lang: str, roll: Roll, secret: str) -> None:
        super().__init__(socket, lang)
        self._roll, self._secret = roll, secret
        self._planned = self._working

    @property
    def _pupil(self) -> Pupil | None:
        return self._roll.pupils.get(self._secret)

    @property
    def _working(self) -> Sitting | None:
        pupil = self._pupil
        return pupil.sitting if pupil and pupil.stage in ("briefing", "working") else None

    def plan(self) -> Json:
        line = self._roll.site.line
        if not (sitting := self._planned):
            more = {"lessons": syllabus(line, self.lang), "class": self._roll.is_class}
            return payloads.plan(line, None, self.lang) | more
        exercise = sitting.exercise
        more = {"exercise": {"hints": exercise.hints}}
        return payloads.plan(exercise.drill.line, exercise.post, self.lang) | more

    async def run(self, about: Json) -> None:
        if pupil := self._pupil:
            await pupil.come(self)
        try:
            await super().run(about)
        finally:
            if pupil := self._pupil:
                await pupil.go(self)

    def hear(self, message: object) -> None:
        if sitting := self._planned:
            line, post = sitting.room.line, sitting.exercise.post
            match message:
                case Entry():
                    self.tell({"entry": payloads.entry(line, post.id, message, self.lang)})
                case Stroke():
                    self.tell({"stroke": payloads.plain(message)})
                case Phrase():
                    self.tell({"notice": message.text(self.lang)})
        if message is None or isinstance(message, Readings):
            self.stir()

    def state(self) -> Json:
        pupil, roll = self._pupil, self._roll
        if self._working is not self._planned:
            return {"stale": True}
        stage = pupil.stage if pupil else "naming" if roll.is_class else "choosing"
        state: Json = {"broker": True, "posts": {}}
        if self.news("stage", (stage, pupil and pupil.sitting, roll.assigned, len(roll.results))):
            state["learning"] = {"stage": stage} | self._told(pupil)
        return state | (self._at_work(self._planned) if self._planned else {})

    def _told(self, pupil: Pupil | None) -> Json:
        roll = self._roll
        best = roll.best(pupil.name if pupil else "")
        told: Json = {
            "name": pupil and pupil.name,
            "assigned": bool(roll.assigned),
            "best": _marks(best),
        }
        with speaking(self.lang):
            if pupil and pupil.sitting and pupil.stage == "debrief":
                told["debrief"] = _debrief(pupil.sitting)
            elif pupil and pupil.sitting:
                told["briefing"] = debrief.briefing(pupil.sitting.exercise, say("brief-page"))
            else:
                told["next"] = (lesson := next_lesson(best)) and lesson.name
        return told

    def _at_work(self, sitting: Sitting) -> Json:
        room, post, hints = sitting.room, sitting.exercise.post, sitting.exercise.hints
        lang = self.lang
        room.catch_up()
        line, shown, world = room.line, room.seat.readings, room.seat.world
        state: Json = {"clock": payloads.clock(world, room.now)}
        if not hints:
            told = [duty for duty in shown.duties if duty.reason in TOLD]
            lineside = replace(shown.lineside, slips=[], reasons={})
            shown = replace(shown, duties=told, lineside=lineside, rev=0)
        if self.news("post", shown):
            state["posts"] = {post.id: payloads.readings(line, post, shown, lang)}
            state["timetable"] = notices.timetable(line, post, room.seat.readings, lang)
        if self.news("register", True):
            written = list(room.seat.entries(0))[-RECENT:]
            self.tell({"register": [payloads.entry(line, post.id, e, lang) for e in written]})
        trains, in_sight = room.simulation.host.trains(), {train.train for train in shown.trains}
        seen = (
            t for t in trains.trains if t.status != "arrived" and (hints or t.train in in_sight)
        )
        trains.trains = tuple(replace(train, held=None) for train in seen)
        awaited = hints and notices.waiting(line, post, shown, world)
        return state | {
            "trains": payloads.plain(trains),
            "awaited": awaited.text(lang) if awaited else None,
        }

    async def obey(self, words: list[str]) -> None:
        roll, pupil, asked = self._roll, self._pupil, requests.PupilRequest.read(tuple(words))
        name = " ".join(asked.name) if isinstance(asked, requests.GiveName) else None
        if not pupil and (name is not None or not roll.is_class):
            pupil = roll.enrol(self._secret, name if name and roll.is_class else "")
            await pupil.come(self)
        if not pupil:
            raise Refused(say("name-first"))
        match asked:
            case requests.GiveName():
                pass
            case requests.TakeExercise() | requests.BackToLessons() | requests.SignOut() if (
                roll.assigned
            ):
                raise Refused(say("set-by-teacher"))
            case requests.SignOut():
                roll.dismiss(self._secret)
            case requests.TakeExercise(choice):
                pupil.take(partial(roll.papers.prepare, roll.papers.read(choice)))
            case requests.BackToLessons():
                pupil.put_away()
            case requests.TakeThePost() if pupil.sitting:
                pupil.sitting.begun.set()
            case requests.HandIn():
                pupil.hand_in()
            case _:
                await self._work(pupil, words)

    async def _work(self, pupil: Pupil, words: list[str]) -> None:
        if not (pupil.sitting and pupil.stage == "working"):
            raise Refused(say("not-begun"))
        room = pupil.sitting.room
        command = _open_to_trainees(room.line, pupil.sitting.exercise.post).parse(tuple(words))
        if isinstance(command, HostCommand):
            accepted(await room.ask(HOST, command))
        else:
            accepted(await room.by_hand(command, self.lang))

    def refusal(self, trouble: Trouble) -> str:
        said, sitting = trouble.text(self.lang), self._planned
        return (
            menus.by_hand(sitting.room.line, sitting.exercise.post, said, self.lang)
            if sitting
            else said
        )
