"""The keys of a line file, and what to say of one that is unknown, missing or of the wrong kind."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from protocol.grammar import nearest
from protocol.i18n import Phrase, say
from protocol.line.model import plain_name

Mistake = tuple[str, Phrase]  # a key, and what is wrong with it
Speed = Annotated[float, Field(ge=0.01, le=400)]
Quiet = Annotated[float, Field(ge=0, le=600)]
Payload = Annotated[str, Field(min_length=1, max_length=1000)]  # an empty one cannot be retained
MOST_POSTS = 200


def _short_for(*keys: str) -> BeforeValidator:
    """A lone value may stand for a table."""
    return BeforeValidator(lambda v: v if isinstance(v, dict) else dict.fromkeys(keys, v))


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class SensorStyle(_Table):
    topic: str = "track/sensor/{id}"
    on: Payload = "ACTIVE"
    off: Payload = "INACTIVE"
    quiet: Quiet | None = None


class SignalStyle(_Table):
    topic: str = "track/turnout/{id}"
    on: Payload = Field(default="THROWN", alias="clear")
    off: Payload = Field(default="CLOSED", alias="stop")


class LightStyle(_Table):
    topic: str = "track/light/{id}"
    on: Payload = "ON"
    off: Payload = "OFF"


class HardwareTable(_Table):
    sensor: SensorStyle = SensorStyle()
    signal: SignalStyle = SignalStyle()
    light: LightStyle = LightStyle()


class SensorTable(SensorStyle):
    id: str = ""


class ArmTable(SignalStyle):
    id: str = ""


class LightTable(LightStyle):
    id: str = ""


Sensors = dict[str, Annotated[SensorTable, _short_for("id")]]
Lights = dict[str, Annotated[LightTable, _short_for("id")]]


class SensorsTable(_Table):
    platform: Sensors = {}
    treadle: Sensors = {}
    contact: Sensors = {}
    crank: Sensors = {}
    ring: Sensors = {}


class OutputsTable(_Table):
    arm: dict[str, Annotated[ArmTable, _short_for("id")]] = {}
    window: Lights = {}
    contact: Lights = {}
    flap: Lights = {}
    bell: Lights = {}


class SignalTable(_Table):
    signal: float | None = None  # metres beyond the post; negative is before it
    contact: Annotated[float, Field(gt=0)] | None = None  # metres beyond the signal
    treadle: bool = True
    speed: Speed | None = None


class PostTable(_Table):
    name: str
    km: Annotated[float, Field(ge=-100_000, le=100_000)]
    aliases: list[str] = []
    crossover: bool = False
    switchable: bool = False
    frame: Literal["puidoux-1917", "puidoux-1938"] | None = None
    odd: SignalTable = SignalTable()
    even: SignalTable = SignalTable()
    sensors: SensorsTable = SensorsTable()
    outputs: OutputsTable = OutputsTable()

    @property
    def id(self) -> str:
        return plain_name(self.name)


class SpeedTable(_Table):
    odd: Speed = 40
    even: Speed = 40


class LineTable(_Table):
    format: Annotated[Literal["1"], BeforeValidator(str)] = "1"
    name: str
    title: str = ""
    speed: Annotated[SpeedTable, _short_for("odd", "even")] = SpeedTable()
    hardware: HardwareTable = HardwareTable()
    post: Annotated[list[PostTable], Field(min_length=2, max_length=MOST_POSTS)]


def post_key(name: object, *keys: object) -> str:
    return f'post "{str(name)[:40]}", ' + ".".join(map(str, keys))


def misfits(error: ValidationError, written: dict[str, Any]) -> Iterator[Mistake]:
    # An unknown key comes first: it is often the missing one, misspelt.
    for found in sorted(error.errors(), key=lambda found: found["type"] != "extra_forbidden"):
        path, kind, value = found["loc"], found["type"], str(found["input"])[:40]
        key = ".".join(map(str, path))
        if len(path) > 2 and path[0] == "post":
            key = post_key(written["post"][path[1]].get("name", int(path[1]) + 1), *path[2:])
        if kind == "extra_forbidden":
            yield key, _unknown(path)
        elif path == ("post",):
            yield key, say("line-posts", most=MOST_POSTS)
        else:
            rule = f"line-{kind}" if say.has(f"line-{kind}") else f"line-{kind.partition('_')[0]}"
            limits = found.get("ctx", {})
            yield key, say(rule if say.has(rule) else "line-model", value=value, **limits)


def _unknown(path: Sequence[str | int]) -> Phrase:
    inside: Any = LineTable
    for step in path[:-1]:
        if isinstance(inside, type) and issubclass(inside, BaseModel):
            inside = inside.model_fields[str(step)].annotation
        else:  # a list or a dictionary of tables
            inside = get_args(inside)[-1]
            inside = next(iter(get_args(inside)), inside)
    keys = [field.alias or name for name, field in inside.model_fields.items()]
    if path[0] == "post" and path[-1] in LineTable.model_fields:
        return say("line-key-too-low")
    return unknown(str(path[-1]), keys)


def unknown(key: str, keys: Sequence[str]) -> Phrase:
    if guess := nearest(key, keys, cutoff=0.6):
        return say("line-key-guess", guess=guess)
    return say("line-key-unknown", keys=", ".join(keys)) if keys else say("line-no-such-part")
