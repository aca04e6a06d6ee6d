"""The line and its messages as a page needs them: plain JSON, with the sentences filled in."""

import json
from dataclasses import asdict

from blockline import __version__
from blockline.views import notices
from blockline.views.controls import Control, Spot, controls, every_window, is_needless, pointed_at
from blockline.views.entries import hint, sentence
from blockline.web import menus, say
from blockline.web.access import post_page
from blockline.web.menus import Json
from protocol.bells import SILENCE, TURN
from protocol.commands.block import BlockAlone
from protocol.i18n import Phrase, cite, contractions, sentences
from protocol.line.model import BLOCKING, DIRECTIONS, Line, Post, along
from protocol.messages import ClockMessage, Entry, encode
from protocol.readings import Hint, Readings
from protocol.topics import HOST


def plain(message: object) -> Json:
    found: Json = json.loads(encode(message))
    return found


def in_sight(line: Line, post: Post | None) -> list[Post]:
    """A keeper is shown three posts; the other pages show them all."""
    posts = list(line.posts.values())
    if not post:
        return posts
    first = max(0, min(posts.index(post) - 1, len(posts) - 3))
    return posts[first : first + 3]


def _post_plan(post: Post) -> Json:
    instruments = [
        {
            "name": i.name,
            "direction": i.direction,
            "rear": i.rear and asdict(i.rear),
            "ahead": i.ahead and asdict(i.ahead),
            "km": i.signal_at / along(i.direction, 1),
        }
        for i in post.instruments.values()
    ]
    return {
        "id": post.id,
        "name": post.name,
        "page": post_page(post.id),
        "km": post.km,
        "station": post.station,
        "crossover": post.crossover,
        "switchable": post.switchable,
        "frame": post.frame and asdict(post.frame),
        "instruments": instruments,
        "windows": [window.name for window in every_window(post)],
    }


def plan(line: Line, post: Post | None, lang: str) -> Json:
    """All that stays the same while a page is open."""
    terms = {key: text for key, text in sentences("common", lang).items() if "term-" in key}
    return {
        "version": __version__,
        "lang": lang,
        "contractions": contractions(lang),
        "words": terms | sentences(say.area, lang),
        "title": line.title,
        "posts": [_post_plan(seen) for seen in in_sight(line, post)],
        "termini": {d: line.posts[line.track(d)[-1].post].name for d in DIRECTIONS},
        "post": post and post.id,
        "paperwork": menus.paperwork(line, post, lang) if post else [],
        "kinds": menus.kinds(line),
        "crank": {"turn": TURN, "silence": SILENCE, "blocking": BLOCKING},
    }


def worded(said: Phrase | str, lang: str) -> str:
    return said if isinstance(said, str) else said.text(lang)


def _part_for(duty: Hint, parts: dict[Spot, Control]) -> str | None:
    """The part of the apparatus that a duty begins with. Of two coupled levers, the first."""
    for (item, name), control in parts.items():
        if control.command.words == duty.command and item not in ("lever", "flaps", "bell"):
            return f"bell {name}" if item.startswith("code-") else f"{item} {name}".strip()
    return None


def readings(line: Line, post: Post, shown: Readings, lang: str) -> Json:
    parts = controls(post, shown) | pointed_at(post, shown)
    duties = [
        {
            "at": duty.at,
            "command": " ".join(duty.command),
            "reason": duty.reason,
            "part": _part_for(duty, parts),
            "text": hint(line, post, duty).text(lang),
            "article": cite(duty.article, lang),
        }
        for duty in shown.duties
    ]
    return plain(shown) | {
        "duties": duties,
        "warnings": [sentence(line, post.id, warning, lang) for warning in shown.warnings],
        "slip": notices.slipped(shown, lang),
        "controls": {
            " ".join(spot).strip(): {
                "command": str(control.command),
                "turn": control.turn and str(control.turn),
                "alone": isinstance(control.command, BlockAlone),
                "needless": is_needless(control.command, shown),
            }
            for spot, control in parts.items()
        },
    }


def clock(world: ClockMessage, now: float) -> Json:
    pace = {"speed": world.set_speed, "paused": world.paused, "brisk": world.brisk}
    return {"time": now, "rate": world.rate, **pace}


def alerts(line: Line, world: ClockMessage | None, lang: str) -> Json:
    """What every page tells: the incidents not yet acknowledged, and the standing trains."""
    return {
        "incidents": [list(notices.story(line, i, lang)) for i in world.incidents] if world else [],
        "held": [worded(notices.holding(line, held), lang) for held in world.held] if world else [],
    }


def entry(line: Line, party: str, written: Entry, lang: str) -> Json:
    return {
        "post": "" if party == HOST else line.posts[party].name,
        "number": written.number,
        "time": written.time,
        "text": sentence(line, party, written.words, lang),
        "article": cite(written.article, lang),
    }
