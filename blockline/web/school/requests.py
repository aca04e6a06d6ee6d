"""What a pupil's page and the teacher's ask for, besides the working of a post."""

from protocol.grammar import Words
from protocol.spelling import Spelt


class PupilRequest(Spelt): ...


class GiveName(PupilRequest, form="name {name}"):
    name: Words = ()


class SignOut(PupilRequest, form="leave"): ...


class TakeExercise(PupilRequest, form="take {choice}"):
    choice: Words


class BackToLessons(PupilRequest, form="back"): ...


class TakeThePost(PupilRequest, form="begin"): ...


class HandIn(PupilRequest, form="hand-in"): ...


class TeacherRequest(Spelt): ...


class SetForAll(TeacherRequest, form="set {choice}"):
    choice: Words


class LetChoose(TeacherRequest, form="free"): ...
