"""The teacher's page."""

from dataclasses import asdict

from aiohttp import web

from blockline.web import payloads, say
from blockline.web.menus import Json
from blockline.web.school import requests
from blockline.web.school.papers import syllabus
from blockline.web.school.pupil import Pupil
from blockline.web.school.roll import Roll
from blockline.web.visit import Visit
from protocol.clock import show_time
from protocol.errors import Refused

_LISTED = 200  # of the latest results


class TeacherVisit(Visit):
    def __init__(self, socket: web.WebSocketResponse, lang: str, roll: Roll) -> None:
        super().__init__(socket, lang)
        self._roll = roll

    def plan(self) -> Json:
        line = self._roll.site.line
        return payloads.plan(line, None, self.lang) | {"lessons": syllabus(line, self.lang)}

    def state(self) -> Json:
        roll = self._roll
        state: Json = {
            "broker": True,
            "posts": {},
            "pupils": list(map(_where, roll.pupils.values())),
        }
        state["assigned"] = roll.assigned and asdict(roll.assigned)
        if self.news("results", len(roll.results)):
            state["results"] = [asdict(result) for result in roll.results[-_LISTED:]]
        return state

    async def obey(self, words: list[str]) -> None:
        match requests.TeacherRequest.read(tuple(words)):
            case requests.SetForAll(choice):
                self._roll.assign(self._roll.papers.read(choice))
            case requests.LetChoose():
                self._roll.assign(None)
            case _:
                raise Refused(say("not-for-a-teacher"))


def _where(pupil: Pupil) -> Json:
    found: Json = {"name": pupil.name, "present": bool(pupil.pages), "stage": pupil.stage}
    if sitting := pupil.sitting:
        judge, post = sitting.exercise.judge, sitting.exercise.post
        found |= {
            "drill": sitting.choice.name,
            "post": post.name,
            "time": show_time(sitting.room.now),
        }
        found |= {"paused": sitting.room.seat.world.paused}
        found |= {"score": judge.score, "passed": judge.passed} if pupil.stage == "debrief" else {}
    return found
