"""Typed values that are written as plain words: commands, faults and entries.

A type gives its form once, and is both spelt and parsed by it:

    class Crank(OnSignal, form="crank {signal} {turns}", signal=instruments, turns=number(1, 99)):
        turns: int | None = None

A field with a default may be left out. A `bool` is its own name as a word, a `Literal` is one of
its values, and a tuple takes all the words that are left. Any other field is given its slot, or a
function that finds the slot at a post. `when` says which posts have the type at all.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import MISSING, Field, dataclass, fields
from functools import cache, lru_cache, partial
from itertools import product
from typing import (
    Any,
    ClassVar,
    Generic,
    Literal,
    Self,
    TypeVar,
    dataclass_transform,
    get_args,
    get_origin,
)

from protocol.grammar import Form, Grammar, OneOf, Slot, Value, Words
from protocol.line.model import Line, Post

T = TypeVar("T", covariant=True)
U = TypeVar("U")
S = TypeVar("S", bound="Spelt")
Token = str | Field[Any]
_KINDS: list[type["Spelt"]] = []


@dataclass_transform(frozen_default=True)
class Spelt:
    FORM: ClassVar[str] = ""
    SLOTS: ClassVar[dict[str, Slot | Callable[[Line, Post], Slot]]] = {}
    WHEN: ClassVar[tuple[Callable[[Post], object], ...]] = ()

    def __init_subclass__(
        cls,
        form: str = "",
        when: Callable[[Post], object] | None = None,
        **slots: Slot | Callable[[Line, Post], Slot],
    ) -> None:
        if "__annotations__" in vars(cls) or Spelt in cls.__bases__:
            dataclass(frozen=True)(cls)
        bases = [base for base in reversed(cls.__bases__) if issubclass(base, Spelt)]
        cls.FORM, cls.SLOTS = form, {k: v for base in bases for k, v in base.SLOTS.items()} | slots
        cls.WHEN = (*(test for base in bases for test in base.WHEN), *([when] if when else []))
        if form:
            _KINDS.append(cls)

    @classmethod
    def kinds(cls) -> list[type[Self]]:
        """Every type of this family, in the order in which they are defined."""
        return [kind for kind in _KINDS if issubclass(kind, cls)]

    @property
    def words(self) -> Words:
        return spell(self, self.FORM)

    @property
    def verb(self) -> str:
        return self.words[0]

    def __str__(self) -> str:
        return " ".join(self.words)

    @classmethod
    def read(cls, words: Words) -> Self | None:
        """By its shape alone, for what was stored or sent. What a person says needs a `Parser`."""
        family: type = cls
        for kind, tokens in _shapes(family, words[0] if words else ""):
            rest = tokens[-1:] if _is(tokens[-1], tuple) else ()
            shape = (*tokens, *rest * (len(words) - len(tokens)))
            if len(shape) == len(words) and all(map(_fits, shape, words)):
                return _build(kind, shape, words)  # type: ignore[return-value]
        return None

    def completed(self, post: Post) -> Self:
        """With whatever may be left unsaid at this post filled in."""
        return self


@cache
def _tokens(kind: type, form: str) -> tuple[Token, ...]:
    named = {field.name: field for field in fields(kind)}
    return tuple(named[word[1:-1]] if word[0] == "{" else word for word in form.split())


def _variants(kind: type, form: str) -> Iterator[tuple[Token, ...]]:
    """The form with and without each of its optional fields."""
    ways = (
        [(token,)] if isinstance(token, str) or token.default is MISSING else [(), (token,)]
        for token in _tokens(kind, form)
    )
    return (sum(way, ()) for way in product(*ways))


@lru_cache(maxsize=512)
def _shapes(family: type, first: str) -> list[tuple[type[Spelt], tuple[Token, ...]]]:
    shapes = (
        (k, tokens) for k in _KINDS if issubclass(k, family) for tokens in _variants(k, k.FORM)
    )
    return [(kind, tokens) for kind, tokens in shapes if _fits(tokens[0], first)]


def _is(token: Token, kind: object) -> bool:
    hint = None if isinstance(token, str) else token.type
    return kind in (hint, get_origin(hint)) or (kind is int and hint == int | None)


def _fits(token: Token, word: str) -> bool:
    if isinstance(token, str):
        return word == token
    if _is(token, int):
        return word.isascii() and word.isdigit() and len(word) < 16
    if _is(token, Literal):
        return word in get_args(token.type)
    return word == token.name or not _is(token, bool)


def _build(kind: type[S], tokens: Sequence[Token], words: Words) -> S:
    values: dict[str, Any] = {}
    for token, word in zip(tokens, words, strict=True):
        if not isinstance(token, str):
            if _is(token, tuple):
                values[token.name] = (*values.get(token.name, ()), word)
            else:
                values[token.name] = int(word) if _is(token, int) else _is(token, bool) or word
    return kind(**values)


@cache
def _template(kind: type, form: str) -> tuple[tuple[str, bool], ...]:
    """Each word of a form, and whether it names a field."""
    return tuple((t, False) if isinstance(t, str) else (t.name, True) for t in _tokens(kind, form))


def spell(value: Spelt, form: str) -> Words:
    words: list[str] = []
    kind: type = type(value)
    for word, is_field in _template(kind, form):
        said = getattr(value, word) if is_field else word
        if type(said) is str:
            words.append(said)
        elif said is True:
            words.append(word)
        elif isinstance(said, tuple):
            words += said
        elif said is not None and said is not False:
            words.append(str(said))
    return tuple(words)


@dataclass(frozen=True)
class Phrasing(Generic[T]):
    """One form of the grammar, and what its words mean."""

    form: Form
    build: Callable[[Words], T]

    def wrapped(self, wrap: Callable[[T], U], *head: Slot) -> "Phrasing[U]":
        """As part of something larger, whose own words come first."""
        return Phrasing((*head, *self.form), lambda words: wrap(self.build(words[len(head) :])))

    def after_verb(self, slot: Slot) -> "Phrasing[T]":
        """With one more word in second place, which the meaning does not need."""
        form = (self.form[0], slot, *self.form[1:])
        return Phrasing(form, lambda words: self.build((words[0], *words[2:])))


def phrasings(kind: type[S], line: Line, post: Post, form: str = "") -> Iterator[Phrasing[S]]:
    """Each way to say this type at a post. There is none if the post lacks the apparatus."""

    def slot(token: Token) -> Slot:
        if isinstance(token, str):
            return OneOf([token])
        if found := kind.SLOTS.get(token.name):
            return found if isinstance(found, OneOf | Value) else found(line, post)
        return OneOf([token.name] if _is(token, bool) else get_args(token.type))

    def build(tokens: Sequence[Token], words: Words) -> S:
        return _build(kind, tokens, words).completed(post)

    for tokens in _variants(kind, form or kind.FORM) if all(w(post) for w in kind.WHEN) else ():
        slots = tuple(map(slot, tokens))
        if all(isinstance(slot, Value) or slot.names for slot in slots):
            yield Phrasing(slots, partial(build, tokens))


class Parser(Grammar, Generic[T]):
    def __init__(self, *groups: Iterable[Phrasing[T]]) -> None:
        self.phrasings = [phrasing for group in groups for phrasing in group]
        self._builds = {id(phrasing.form): phrasing.build for phrasing in self.phrasings}
        super().__init__(phrasing.form for phrasing in self.phrasings)
        self.parse: Callable[[Words], T] = lru_cache(maxsize=512)(self._parse)

    def _parse(self, words: Words) -> T:
        """Raises `BadInput`, with what was wrong and what might have been meant."""
        form, plain = self.match(words)
        return self._builds[id(form)](plain)
