"""Everything said to a user.

A language is one folder of `locale/`, and an area is the files there whose names begin with it. A
sentence that a language lacks is said in English. In a sentence, `{colour:t}` translates a railway
term by the `term-*` keys of the area `common`, and `{command:c}` the words of a command by the area
`typed`.
"""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from string import Formatter
from typing import NamedTuple

LOCALE = Path(__file__).parent / "locale"
LANGUAGES = ("en", *sorted(f.name for f in LOCALE.iterdir() if f.is_dir() and f.name != "en"))
_language = "en"
_JOINERS = "\u00a0\u200c\u200d"  # unprintable, yet French, Persian and Indic text needs them


def use_language(language: str) -> None:
    global _language
    _language = language


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """For a server that words something for one reader. Nothing within it may wait."""
    usual = _language
    use_language(language)
    try:
        yield
    finally:
        use_language(usual)


def language() -> str:
    return _language


def written(area: str, language: str) -> dict[str, str]:
    files = sorted((LOCALE / language).glob(f"{area}*.toml")) if language in LANGUAGES else []
    return {k: v for file in files for k, v in tomllib.loads(file.read_text("utf-8")).items()}


@lru_cache(maxsize=64)  # a request may name any language
def sentences(area: str, language: str) -> dict[str, str]:
    return written(area, "en") | written(area, language)


def term(word: str, language: str | None = None) -> str:
    """A railway word such as `even` or `red`; names that need no translation pass through."""
    return sentences("common", language or _language).get(f"term-{word}", word)


@lru_cache(maxsize=64)
def contractions(language: str) -> dict[str, str]:
    """Each begins with a space, so that it is not found within a word."""
    pairs = (
        pair.partition(">") for pair in sentences("common", language)["contractions"].split("|")
    )
    return {f" {apart}": f" {joined}" for apart, _, joined in pairs if apart}


def typed(words: Sequence[str], language: str | None = None, verb: str = "") -> list[str]:
    """Words of a command as a keeper types them in a language. `verb` is the command's first."""
    own = sentences("typed", language or _language)
    return [own.get(f"typed-{verb}.{word}") or own.get(f"typed-{word}", word) for word in words]


def typed_command(command: object, language: str | None = None) -> str:
    text = str(command)
    return " ".join(typed(text.split(), language, text.partition(" ")[0]))


class _Filler(Formatter):
    def __init__(self, language: str) -> None:
        self.language = language

    def format_field(self, value: object, format_spec: str) -> str:
        if isinstance(value, Phrase):
            return value.text(self.language)
        if format_spec == "t":
            return term(str(value), self.language)
        if format_spec == "c":
            return typed_command(value, self.language)
        if format_spec == "list" and isinstance(value, tuple):
            verb, *options = value
            return ", ".join(typed(options, self.language, verb))
        return format(value, format_spec)


class Phrase(NamedTuple):
    """A sentence whose language is chosen when it is read."""

    area: str
    key: str
    args: Sequence[object]
    named: Mapping[str, object]

    def text(self, language: str | None = None) -> str:
        language = language or _language
        sentence = sentences(self.area, language)[self.key]
        text = " " + _Filler(language).vformat(sentence, self.args, self.named)
        for apart, joined in contractions(language).items():
            text = text.replace(apart, joined)
        return text[1:]

    def __str__(self) -> str:
        return self.text()


class Catalogue(NamedTuple):
    area: str

    def __call__(self, key: str, /, *args: object, **named: object) -> Phrase:
        return Phrase(self.area, key, args, named)

    def has(self, key: str) -> bool:
        return key in sentences(self.area, "en")


say = Catalogue("common")
OURS = "ours"  # in place of an article, for a rule that no instruction gives


def cite(article: str, lang: str | None = None) -> str:
    """`25` is an article of 1902; `1917:5` names its instruction."""
    if article == OURS:
        return say("our-rule").text(lang)
    year, _, number = article.rpartition(":")
    return f"{year} art. {number}".strip() if article else ""


def cited(article: str | None, lang: str | None = None, gap: str = " ") -> str:
    """What follows a sentence: its article in brackets, if it has one."""
    return f"{gap}({cite(article, lang)})" if article else ""


def printable(text: str) -> str:
    """Users' text, with nothing left in it that a terminal would obey."""
    return "".join(c if c.isprintable() or c in _JOINERS else "\ufffd" for c in text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
