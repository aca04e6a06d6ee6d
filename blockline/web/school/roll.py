"""The pupils of a server, what they have been set, and their results."""

import csv
import io
import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count, cycle
from random import randrange
from time import monotonic

from blockline.drill import results
from blockline.drill.results import Result
from blockline.i18n import say as app_says
from blockline.live.site import Site
from blockline.views.columns import inert
from blockline.web import say
from blockline.web.school.papers import Choice, Papers
from blockline.web.school.pupil import Pupil
from protocol.errors import BadInput, Refused
from protocol.i18n import printable

MOST_PUPILS = 100
LONGEST_NAME = 40
GONE = 30 * 60.0  # real seconds without a page, after which a pupil's place is given up
VARIANTS = 4  # of an exam that is set without a seed, so that neighbours have different ones
_COLUMNS = ("name", "ended", "drill", "post", "seed", "hints", "finished", "score", "passed")


class Roll:
    def __init__(self, site: Site, is_class: bool, tell: Callable[[object], None]) -> None:
        """Outside a class nobody is asked a name, and the results are those of `drill --list`."""
        self.site, self.is_class, self._tell = site, is_class, tell
        self.papers = Papers(site)
        self.pupils: dict[str, Pupil] = {}  # by the secret in each one's cookie
        self.assigned: Choice | None = None
        self._variants = cycle([Choice("", "")])
        self._file = site.state / (results.OF_A_CLASS if is_class else results.OWN)
        self.results = list(results.read(self._file))

    @staticmethod
    def new_secret() -> str:
        return secrets.token_urlsafe(24)

    def enrol(self, secret: str, given: str) -> Pupil:
        """Raises `Trouble`."""
        name = printable(" ".join(given.split()))
        if self.is_class and not (any(map(str.isalnum, name)) and len(name) <= LONGEST_NAME):
            raise BadInput(say("bad-name", LONGEST_NAME))
        for other, pupil in list(self.pupils.items()):
            if not pupil.pages and monotonic() - pupil.left > GONE:
                self.dismiss(other)
        if len(self.pupils) >= MOST_PUPILS:
            raise Refused(say("class-full", MOST_PUPILS), "class-full")
        taken = {pupil.name for pupil in self.pupils.values()} if name else ()
        names = (f"{name} ({n})" if n > 1 else name for n in count(1))
        pupil = self.pupils[secret] = Pupil(next(n for n in names if n not in taken), self._keep)
        if self.assigned:
            self.hand_out(pupil)
        return pupil

    def dismiss(self, secret: str) -> None:
        if pupil := self.pupils.pop(secret, None):
            pupil.put_away()

    def assign(self, choice: Choice | None) -> None:
        """Every pupil leaves what they are doing. With None, each chooses from now on."""
        self.assigned = choice
        if choice:
            drawn = choice.level and choice.seed is None
            seeds = [randrange(1, 10_000) for _ in range(VARIANTS)] if drawn else [choice.seed]
            self._variants = cycle([replace(choice, seed=seed) for seed in seeds])
            for pupil in self.pupils.values():
                self.hand_out(pupil)

    def hand_out(self, pupil: Pupil) -> None:
        pupil.take(partial(self.papers.prepare, next(self._variants)))

    def best(self, name: str) -> dict[str, Result]:
        return results.best(result for result in self.results if result.name == name)

    def _keep(self, result: Result) -> None:
        self.results.append(result)
        try:
            results.keep(self._file, result)
        except OSError as error:
            self._tell(app_says("result-unkept", file=self._file, cause=error.strerror))

    def as_csv(self) -> str:
        """With the mark by which Excel knows UTF-8."""
        writer = csv.writer(text := io.StringIO())
        writer.writerow(_COLUMNS)
        writer.writerows([inert(getattr(r, column)) for column in _COLUMNS] for r in self.results)
        return f"\ufeff{text.getvalue()}"
