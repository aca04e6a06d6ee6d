"""What a pupil can be set, and its preparation, which is done once for all who take it."""

import asyncio
from dataclasses import dataclass
from functools import cache
from random import randrange

from blockline.drill.classroom import model_answer
from blockline.drill.exam import draw_exam, usual_post
from blockline.drill.files import shipped
from blockline.drill.judge import Model
from blockline.drill.language import Drill
from blockline.drill.syllabus import lessons
from blockline.live.site import Site
from blockline.web import say
from blockline.web.menus import Json
from protocol.grammar import Grammar, OneOf, Words, forms, number
from protocol.i18n import speaking
from protocol.line.model import Line, Post

_KEPT = 64  # papers that have been prepared


@dataclass(frozen=True)
class Choice:
    name: str  # of a drill, or `exam-LEVEL`
    post: str
    hints: bool = False
    seed: int | None = None

    @property
    def level(self) -> int:
        return int(self.name[5:]) if self.name.startswith("exam-") else 0


@dataclass(frozen=True)
class Prepared:
    choice: Choice
    drill: Drill
    post: Post
    model: Model


@cache
def drills() -> dict[str, Drill]:
    return {drill.name: drill for drill in shipped() if drill.roles}


@cache
def syllabus(line: Line, lang: str) -> list[Json]:
    found = []
    with speaking(lang):
        for lesson in (lesson for lesson in lessons() if lesson.role or lesson.exam):
            drill = drills().get(lesson.name)
            posts = (
                [drill.line.posts[role] for role in drill.roles] if drill else line.posts.values()
            )
            title = say("exam-of-level", lesson.exam).text(lang) if lesson.exam else lesson.title
            parts = [{"id": post.id, "name": post.name} for post in posts]
            found.append({"name": lesson.name, "title": title, "exam": lesson.exam, "posts": parts})
    return found


class Papers:
    def __init__(self, site: Site) -> None:
        self._site, self._one_at_a_time = site, asyncio.Lock()
        self._ready: dict[Choice, Prepared] = {}
        exams = OneOf(f"exam-{level}" for level in (1, 2, 3))
        self._grammar = Grammar(
            forms(exams),
            forms(exams, site.line.post_names, [number(0, 10**9)]),
            *(
                forms(OneOf([name]), OneOf(drill.roles), ["hints"])
                for name, drill in drills().items()
            ),
        )

    def read(self, words: Words) -> Choice:
        """`DRILL POST [hints]`, or `exam-LEVEL [POST [SEED]]`. Raises `BadInput`."""
        name, *rest = self._grammar.read(words)
        if name in drills():
            return Choice(name, rest[0], hints=bool(rest[1:]))
        post = rest[0] if rest else usual_post(self._site.line).id
        return Choice(name, post, seed=int(rest[1]) if rest[1:] else None)

    async def prepare(self, choice: Choice) -> Prepared:
        if choice.level and choice.seed is None:
            choice = Choice(choice.name, choice.post, seed=randrange(1, 10_000))
        async with self._one_at_a_time:
            if choice not in self._ready:
                drill = drills().get(choice.name) or await self._exam(choice)
                post = drill.line.posts[choice.post]
                paper = Prepared(choice, drill, post, await model_answer(drill, post))
                self._ready = dict([*self._ready.items(), (choice, paper)][-_KEPT:])
            return self._ready[choice]

    async def _exam(self, choice: Choice) -> Drill:
        return (
            await draw_exam(self._site.source, choice.post, choice.level, choice.seed or 0)
        ).drill
