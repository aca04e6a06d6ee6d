"""Everything said to a user, in English or French.

A package keeps its sentences in `words/AREA.LANGUAGE.toml`. In a sentence, `{colour:t}`
translates a railway term by the `term-*` keys of this package's catalogue.
"""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import resources
from string import Formatter
from typing import NamedTuple

LANGUAGES = ("en", "fr")
_language = "en"
_JOINERS = "\u00a0\u200c\u200d"  # unprintable, yet French, Persian and Indic text needs them


def use_language(language: str) -> None:
    global _language
    _language = language


def language() -> str:
    return _language


@cache
def sentences(package: str, language: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for file in (resources.files(package) / "words").iterdir():
        if file.name.endswith(f".{language}.toml"):
            found |= tomllib.loads(file.read_text("utf-8"))
    return found


def term(word: str, language: str | None = None) -> str:
    """A railway word such as `even` or `red`; names that need no translation pass through."""
    return sentences("protocol", language or _language).get(f"term-{word}", word)


class _Filler(Formatter):
    def __init__(self, language: str) -> None:
        self.language = language

    def format_field(self, value: object, format_spec: str) -> str:
        if isinstance(value, Phrase):
            return value.text(self.language)
        if format_spec == "t":
            return term(str(value), self.language)
        return format(value, format_spec)


class Phrase(NamedTuple):
    """A sentence whose language is chosen when it is read."""

    package: str
    key: str
    args: Sequence[object]
    named: Mapping[str, object]

    def text(self, language: str | None = None) -> str:
        language = language or _language
        sentence = sentences(self.package, language)[self.key]
        return _Filler(language).vformat(sentence, self.args, self.named)

    def __str__(self) -> str:
        return self.text()


class Catalogue(NamedTuple):
    package: str

    def __call__(self, key: str, /, *args: object, **named: object) -> Phrase:
        return Phrase(self.package, key, args, named)

    def has(self, key: str) -> bool:
        return key in sentences(self.package, "en")


say = Catalogue("protocol")


def cite(article: str) -> str:
    """`25` is an article of 1902; `1917:5` names its instruction."""
    year, _, number = article.rpartition(":")
    return f"{year} art. {number}".strip() if article else ""


def cited(article: str | None, gap: str = " ") -> str:
    """What follows a sentence: its article in brackets, if it has one."""
    return f"{gap}({cite(article)})" if article else ""


def printable(text: str) -> str:
    """Users' text, with nothing left in it that a terminal would obey."""
    return "".join(c if c.isprintable() or c in _JOINERS else "\ufffd" for c in text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
