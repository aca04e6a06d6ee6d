"""The order in which a trainee takes the drills and the exams."""

from collections.abc import Mapping
from typing import NamedTuple

from blockline.drill.files import shipped
from blockline.drill.results import Result
from blockline.i18n import say

_EXAMS_AFTER = {6: 1, 11: 2, 23: 3}  # a drill's level, and that of the exam which follows it


class Lesson(NamedTuple):
    name: str
    title: str
    role: str = ""  # empty if it is only to be watched
    exam: int = 0  # its level, if it is one

    @property
    def arguments(self) -> tuple[str, ...]:
        if self.exam:
            return ("exam", "--level", str(self.exam))
        return ("drill", self.name, "--as", self.role)


def lessons() -> list[Lesson]:
    found = []
    for drill in shipped():
        role = next(iter(drill.roles), "")
        found.append(Lesson(drill.name, drill.text("title"), role))
        if level := _EXAMS_AFTER.get(drill.level):
            found.append(Lesson(f"exam-{level}", str(say("exam-listed")), exam=level))
    return found


def next_lesson(best: Mapping[str, Result]) -> Lesson | None:
    """The first not yet passed that comes after the last one passed, or else any that is left."""
    course = [lesson for lesson in lessons() if lesson.role or lesson.exam]
    passed = [lesson.name in best and best[lesson.name].passed for lesson in course]
    left = [n for n, done in enumerate(passed) if not done]
    onward = [n for n in left if not any(passed[n:])]
    return course[(onward or left)[0]] if left else None
