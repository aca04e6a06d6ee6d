"""Incidents and standing trains in words, for `status`, the drills and both panels."""

from collections.abc import Iterator

from blockline.i18n import say
from blockline.views.controls import instruments
from blockline.views.duty_kinds import CALLS
from blockline.views.entries import hint, sentence, slip_made
from protocol.clock import show_time
from protocol.i18n import Phrase, cited, printable
from protocol.line.model import Line, Post
from protocol.messages import ClockMessage, Hold, Incident
from protocol.readings import Readings
from protocol.topics import HOST
from stations.block.paperwork import GRACE

_ROUTINE = CALLS | {"ask"}  # every train starts these clocks


def holding(line: Line, hold: Hold) -> Phrase | str:
    if not say.has(f"held-{hold.cause}"):  # of a later release
        return printable(f"{hold.train} {hold.cause}")
    other, why = printable(hold.where), f"kept-{hold.reason}"
    post = printable(line.posts[other].name) if other in line.posts else other
    named = {"train": printable(hold.train), "signal": printable(hold.signal), "other": other}
    return say(
        f"held-{hold.cause}", **named, post=post, why=say(why if say.has(why) else "kept-keeper")
    )


def story(line: Line, incident: Incident, lang: str | None = None) -> Iterator[str]:
    """What happened, and then each act that led to it with the rule that it broke."""
    yield f"{show_time(incident.time)}  {sentence(line, HOST, incident.words, lang)}"
    for slip in incident.acts:
        post = line.posts[slip.post].name if slip.post in line.posts else slip.post
        act = slip_made(slip, "act").text(lang)
        yield f"{show_time(slip.time)}  {printable(post)} {act}{cited(slip.article, lang)}"
    if not incident.acts:
        yield say("incident-no-act").text(lang)


def slipped(readings: Readings, lang: str | None = None) -> str:
    """The keeper's last slip that is not yet put right, and what it will now take."""
    for slip in readings.lineside.slips[-1:]:
        what, cost = (slip_made(slip, form).text(lang) for form in ("you", "cost"))
        return f"{what[:-1]}{cited(slip.article, lang)}. {cost}"
    return ""


def waiting(
    line: Line, post: Post, readings: Readings, world: ClockMessage | None
) -> Phrase | None:
    """What a keeper with nothing to do is waiting for. None if it is only a train, or nothing."""
    for name, stage in readings.stage.items():
        if stage != "block" and readings.working[name] != "night" and say.has(f"wait-{stage}"):
            return say(f"wait-{stage}", station=line.posts[post.instruments[name].station].name)
    if later := [duty for duty in readings.duties if duty.reason not in _ROUTINE]:
        duty = min(later, key=lambda duty: duty.at)
        return say("wait-duty", time=show_time(duty.at, False), what=hint(line, post, duty))
    if not world or world.real_trains or (world.trains_out and not world.held):
        return None
    if others := [name for name in world.astir if name != post.id and name in line.posts]:
        return say("wait-post", post=line.posts[others[0]].name)
    return None if world.trains_out or readings.at_rest else say("wait-neighbours")


def timetable(line: Line, post: Post, readings: Readings, lang: str | None = None) -> str:
    """For each section ahead, when its train is due in, or else how long one takes."""
    said = []
    for at in instruments(post):
        if at.ahead:
            far, due = line.posts[at.ahead.far].name, readings.due.get(at.name)
            takes = say("times-takes", far, *divmod(round(at.running), 60))
            said.append(takes if due is None else say("times-due", far, show_time(due)))
    presumed = {
        d.at - GRACE for d in readings.duties if d.reason == "vertical" and not post.station
    }
    said += [say("times-presumed", show_time(time)) for time in sorted(presumed) if time > 0]
    return say("times", " · ".join(part.text(lang) for part in said)).text(lang)
