"""Incidents and standing trains in words, for `status`, the drills and both panels."""

from collections.abc import Iterator

from blockline.i18n import say
from blockline.views.sentences import describe, hint, slip_made
from protocol.clock import show_time
from protocol.grammar import Words
from protocol.i18n import Phrase, cited, printable
from protocol.line.model import Line, Post
from protocol.messages import ClockMessage, Incident
from protocol.readings import Readings

_ROUTINE = ("overdue", "unacknowledged", "slow", "ask")  # every train starts these clocks


def holding(line: Line, held: Words) -> Phrase | str:
    """`held` is a cause, the train, then a post with its signal and reason, or another train."""
    cause, train, where, signal, why, *_ = (*map(printable, held), "", "", "", "")
    if not say.has(f"held-{cause}"):
        return printable(" ".join(held))
    post = line.posts[where].name if where in line.posts else where
    reason = say(f"kept-{why}" if say.has(f"kept-{why}") else "kept-keeper")
    return say(f"held-{cause}", train=train, post=post, other=where, signal=signal, why=reason)


def host_entry(line: Line, words: Words) -> Phrase | str:
    """An entry of the host's. Its sentence is chosen by position, as a train may have any name."""
    match words:
        case ("two-trains", post, other, *rest) if post == other:
            return describe(line, ("two-trains-at", post, other, *rest), say)
        case ("fault" | "cure" as verb, "train", train, fault):
            return say(f"entry-{verb}-{fault}", "", printable(train))
    return describe(line, words, say)


def story(line: Line, incident: Incident, lang: str | None = None) -> Iterator[str]:
    """What happened, and then each act that led to it with the rule that it broke."""
    what = host_entry(line, incident.words)
    yield f"{show_time(incident.time)}  {what if isinstance(what, str) else what.text(lang)}"
    for slip in incident.acts:
        post = line.posts[slip.post].name if slip.post in line.posts else slip.post
        act = slip_made(slip, "act").text(lang)
        yield f"{show_time(slip.time)}  {printable(post)} {act}{cited(slip.article)}"
    if not incident.acts:
        yield say("incident-no-act").text(lang)


def slipped(readings: Readings, lang: str | None = None) -> str:
    """The keeper's last slip that is not yet put right, and what it will now take."""
    for slip in readings.lineside.slips[-1:]:
        what, cost = (slip_made(slip, form).text(lang) for form in ("you", "cost"))
        return f"{what[:-1]}{cited(slip.article)}. {cost}"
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
