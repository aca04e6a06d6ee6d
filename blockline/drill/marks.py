"""What a judge writes down of a trainee, and what each mark costs.

A trainee starts with 100 and needs `PASS_MARK`. So one grave act fails, and so does missing what
the exercise is about, however many routine duties were met.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from blockline.views.duty_kinds import MINOR
from protocol.i18n import Phrase
from protocol.messages import Entry
from protocol.readings import Hint

PASS_MARK = 80


class Cost(IntEnum):
    NONE = 0
    SMALL = 3  # a flap, a report, a fumbled bell
    STEP = 10  # a step of the procedure left out, or a needless call
    GRAVE = 25  # a seal or a bulletin without cause, or an act that could endanger a train
    KEY = 40  # what the exercise is about
    INCIDENT = 100


@dataclass(frozen=True)
class Allowance:
    """It has run out only by both clocks, so a clock that hurries takes nothing from a person."""

    line: float
    real: float


IN_TIME = Allowance(90, 30)
HAD_THE_CHANCE = Allowance(90, 20)  # a duty that events overtake sooner is not held against anyone
NEGLECTED = Allowance(180, 60)  # a minor duty is then done for the trainee
GIVEN_UP = Allowance(300, 120)  # any other then ends the exercise


@dataclass
class Task:
    duty: Hint
    due: float
    done: float | None = None
    waited: float = 0.0  # real seconds since it fell due
    key: bool = False
    skipped: bool = False  # the trainee has gone on without it, and may still make it good

    def exceeds(self, allowance: Allowance, now: float) -> bool:
        return now - self.due > allowance.line and self.waited > allowance.real

    @property
    def verdict(self) -> Literal["met", "late", "missed"]:
        if self.done is None:
            return "missed"
        return "late" if self.exceeds(IN_TIME, self.done) else "met"

    @property
    def cost(self) -> int:
        full = Cost.KEY if self.key else Cost.SMALL if self.duty.reason in MINOR else Cost.STEP
        return {"met": 0, "late": full // 3, "missed": int(full)}[self.verdict]


@dataclass(frozen=True)
class Objection:
    why: Phrase
    article: str
    cost: Cost


@dataclass(frozen=True)
class WrongAct:
    entry: Entry
    objection: Objection
