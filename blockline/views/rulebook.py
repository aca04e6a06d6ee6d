"""The rulebook: each cited article in plain words, and what each command is for."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rich.text import Text

from protocol.errors import BadInput
from protocol.grammar import OneOf, fold, nearest
from protocol.i18n import LANGUAGES, OURS, Catalogue, cite, printable, sentences

say = Catalogue("rulebook")
_CITATION = re.compile(r"(?:(19\d\d)(?!\d)[\s:,]*)?(?:art(?:icle|\.)?\s*)?(\d+|[ivx]+(?:\.\d+)?)?")


class Extract(NamedTuple):
    heading: str
    paragraphs: list[str]


@cache
def articles() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def words() -> list[str]:
    return [key[5:] for key in sentences(say.area, "en") if key.startswith("word-")]


def _parts(key: str, lang: str | None) -> list[str]:
    return say(key).text(lang).split("|")


def _said(word: str, lang: str | None) -> str:
    return _parts(f"word-{word}", lang)[0].split()[0]


def _article(name: str, lang: str | None, whole: bool = True) -> Extract:
    title, text = _parts(f"art-{name}", lang)
    usages = [_parts(f"word-{word}", lang)[0] for word in articles()[name]["words"].split()]
    more = [say("see-also", " · ".join(usages)).text(lang)] if usages and whole else []
    more.append(say("see-drill", articles()[name]["drill"]).text(lang))
    return Extract(f"{cite(name, lang)}  {title}", [text, *more])


def contents(lang: str | None = None) -> list[Extract]:
    titles = (f"{cite(name, lang)}  {_parts(f'art-{name}', lang)[0]}" for name in articles())
    listed = say("see-also", ", ".join(_said(word, lang) for word in words()))
    parts = [say("own-words").text(lang), "\n".join(titles), listed.text(lang)]
    return [Extract(say("contents").text(lang), parts)]


def look_up(asked: str, lang: str | None = None) -> list[Extract]:
    """An article however it is cited, or a word in any language. Raises `BadInput`."""
    plain, shown = " ".join(fold(asked).strip("() ").split()), printable(asked[:40])
    if not plain:
        return contents(lang)
    if plain in (OURS, *(fold(cite(OURS, language)) for language in LANGUAGES)):
        return [_article(OURS, lang)]
    if (citation := _CITATION.fullmatch(plain)) and any(citation.groups()):
        return _cited(citation[1] or "1902", (citation[2] or "").upper(), shown, lang)
    spoken = {_said(word, language): word for word in words() for language in LANGUAGES}
    if not (word := OneOf(words(), spoken).read(plain.split()[0])):
        guess = nearest(plain, (_said(word, lang) for word in words()), cutoff=0)
        raise BadInput(say("no-such-word", word=shown, guess=guess))
    usage, meaning = _parts(f"word-{word}", lang)
    about = [name for name, entry in articles().items() if word in entry["words"].split()]
    if of_1902 := [name for name in about if ":" not in name]:
        about = of_1902
    return [Extract(usage, [meaning]), *(_article(name, lang, whole=False) for name in about)]


def _cited(year: str, number: str, shown: str, lang: str | None) -> list[Extract]:
    """A year alone gives all that is cited of its instruction."""
    of_year = {
        n.rpartition(":")[2]: n for n in articles() if (n.rpartition(":")[0] or "1902") == year
    }
    of_year.pop(OURS, None)
    if found := [name for key, name in of_year.items() if number in ("", key)]:
        return [_article(name, lang) for name in found]
    if not of_year:
        return _cited("1902", "?", shown, lang)
    raise BadInput(say("no-such-article", word=shown, year=year, listed=", ".join(of_year)))


def as_text(passages: list[Extract], heading: str = "bold") -> Text:
    """For a terminal."""
    return Text("\n\n").join(
        Text.assemble((passage.heading, heading), "\n", "\n".join(passage.paragraphs))
        for passage in passages
    )
