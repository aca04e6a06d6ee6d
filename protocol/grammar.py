"""A small grammar of word lists, behind commands, drill steps, suggestions and completion."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

from protocol.errors import BadInput
from protocol.i18n import LANGUAGES, Phrase, printable, say, written

Words = tuple[str, ...]
_ACCENTS = re.compile("[\u0300-\u036f]")


@lru_cache(maxsize=1024)
def fold(word: str) -> str:
    """A name without its case and accents."""
    return unicodedata.normalize(
        "NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", word.casefold()))
    )


def nearest(word: str, options: Iterable[str], cutoff: float = 0.5) -> str | None:
    folded = {fold(option): option for option in options}
    close = difflib.get_close_matches(fold(word[:40]), folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


@cache
def _meanings() -> dict[str, dict[str, str]]:
    """For a word that is typed in any language, folded: each name it may stand for, spelt so."""
    found: dict[str, dict[str, str]] = {}
    for language in LANGUAGES[1:]:
        for key, word in written("typed", language).items():
            found.setdefault(fold(word), {})[key.removeprefix("typed-").rpartition(".")[2]] = word
    return found


class OneOf:
    """One of some names, in any language, read without regard to case or accents."""

    def __init__(self, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> None:
        self.names = tuple(names)
        self._spellings = {fold(a): n for a, n in (aliases or {}).items() if n in self.names}
        self._spellings |= {fold(name): name for name in self.names}

    def read(self, word: str) -> str | None:
        if found := self._spellings.get(word := fold(word)):
            return found
        meanings = _meanings().get(word)
        return next((name for name in meanings if name in self.names), None) if meanings else None


@dataclass(frozen=True)
class Value:
    """A number or other open-ended word. `read` gives its plain spelling, or None."""

    label: Phrase
    read: Callable[[str], str | None]


Slot = OneOf | Value
Form = tuple[Slot, ...]


def number(low: int, high: int) -> Value:
    def read(word: str) -> str | None:
        fits = re.fullmatch("[0-9]{1,12}", word) and low <= int(word) <= high
        return str(int(word)) if fits else None

    return Value(say("a-number", low=low, high=high), read)


def forms(*slots: Slot | str | list[Slot | str]) -> Iterator[Form]:
    """Every form of a phrase. A string stands for itself, or `a|b`; a list is optional."""
    if not slots:
        yield ()
        return
    first, *rest = slots
    if isinstance(first, list):
        yield from forms(*rest)
        yield from forms(*first, *rest)
        return
    slot = OneOf(first.split("|")) if isinstance(first, str) else first
    if isinstance(slot, Value) or slot.names:
        yield from ((slot, *tail) for tail in forms(*rest))


def spellings(form: Form) -> Iterator[Words]:
    """Every way to say a form that needs no number or name."""
    if all(isinstance(slot, OneOf) for slot in form):
        yield from product(*(slot.names for slot in form if isinstance(slot, OneOf)))


class Grammar:
    def __init__(self, *groups: Iterable[Form]) -> None:
        self.forms = [form for group in groups for form in group]

    def read(self, words: Sequence[str], whole: bool = True) -> Words:
        """The plain spelling of `words`. With `whole` off, the start of a form is enough."""
        return self.match(words, whole)[1]

    def match(self, words: Sequence[str], whole: bool = True) -> tuple[Form, Words]:
        fitting = self._fitting(words)
        for form, plain in fitting:
            if len(form) == len(words) or not whole:
                return form, plain
        slots = [form[len(words)] for form, _ in fitting]
        key = "incomplete" if words else "nothing-said"
        raise BadInput(say(key, said=_shown(words), options=_options(words, slots)))

    def following(self, words: Sequence[str]) -> list[str]:
        """The names that may come next, for completion."""
        try:
            return _names(f[len(words)] for f, _ in self._fitting(words) if len(f) > len(words))
        except BadInput:
            return []

    def _fitting(self, words: Sequence[str]) -> list[tuple[Form, Words]]:
        fitting: list[tuple[Form, Words]] = [(form, ()) for form in self.forms]
        for index, word in enumerate(words):
            longer = [(form, plain) for form, plain in fitting if len(form) > index]
            fitting = [
                (form, (*plain, spelling))
                for form, plain in longer
                if (spelling := form[index].read(word)) is not None
            ]
            if not fitting:
                raise BadInput(_misfit(words[:index], word, [form[index] for form, _ in longer]))
        return fitting


def _names(slots: Iterable[Slot]) -> list[str]:
    return list(dict.fromkeys(n for slot in slots if isinstance(slot, OneOf) for n in slot.names))


def plain_verb(words: Sequence[str]) -> str:
    """The first of these words, as it is stored."""
    return next(iter(_meanings().get(fold(words[0]), [fold(words[0])]))) if words else ""


def _options(before: Sequence[str], slots: Sequence[Slot]) -> Phrase | str:
    names = _names(slots)
    shown = (plain_verb(before), *names[:30], *["…"] * (len(names) > 30))
    listed: Phrase | str = say("options", shown) if names else ""
    for value in {id(s): s for s in slots if isinstance(s, Value)}.values():
        listed = say("either", listed, value.label) if listed else value.label
    return listed


def _shown(words: Sequence[str]) -> str:
    return printable(" ".join(word[:40] for word in words))


def _misfit(before: Sequence[str], word: str, slots: Sequence[Slot]) -> Phrase:
    said, shown = _shown(before), _shown([word])
    if not slots:
        return say("too-long", word=shown, said=said)
    where = say("after", said=said) if before else ""
    names = _names(slots)
    translated = (said for of in _meanings().values() for name, said in of.items() if name in names)
    if guess := nearest(word, [*translated, *names], cutoff=0.6):
        return say("did-you-mean", word=shown, where=where, guess=guess)
    return say("unknown-word", word=shown, where=where, options=_options(before, slots))
