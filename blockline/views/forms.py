"""The forms that a post's register stands behind: bulletins, and declarations of works.

The instructions give what each must hold. How it is laid out is ours.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from blockline.i18n import say
from protocol.clock import DAY, day_of, show_time
from protocol.entries import BulletinGiven, PostEntry, WorksDeclared, WorksHandedBack
from protocol.errors import BadInput
from protocol.i18n import Phrase, printable
from protocol.line.model import Post
from protocol.messages import Entry

E = TypeVar("E", bound=PostEntry)
F = TypeVar("F", BulletinGiven, WorksDeclared)


class Leaf(NamedTuple):
    """One of the parts that are torn apart."""

    heading: Phrase
    rows: Sequence[Phrase]
    blanks: Sequence[Phrase] = ()  # to be signed by hand


def _when(entry: Entry) -> Phrase:
    return say("works-when", day=day_of(entry.time), time=show_time(entry.time, False))


def _of(kind: type[E], entries: Iterable[Entry]) -> list[tuple[Entry, E]]:
    return [(entry, found) for entry in entries if (found := kind.read(entry.words))]


def _numbered(
    post: Post, forms: Sequence[tuple[Entry, F]], number: int | None, missing: str
) -> tuple[Entry, F]:
    """Without a number, the latest."""
    for entry, form in reversed(forms):
        if number in (None, form.number):
            return entry, form
    raise BadInput(say(missing, post=post.name, number=number or ""))


def bulletin(post: Post, entries: Iterable[Entry], number: int | None) -> list[Leaf]:
    """Form 783b (1902, art. 6): the counterfoil, and the part that goes with the train."""
    entry, given = _numbered(post, _of(BulletinGiven, entries), number, "no-bulletin")
    rows = [
        say("bulletin-given", post=post.name, when=_when(entry)),
        say("bulletin-leave", train=given.train, signal=given.signal),
        *([say("bulletin-caution")] if given.speed == "caution" else []),
    ]
    receipts = [say("bulletin-driver"), say("bulletin-guard")]
    return [
        Leaf(say("bulletin-counterfoil", given.number), rows, receipts),
        Leaf(
            say("bulletin-title", given.number),
            [*rows, say("bulletin-rule")],
            [say("bulletin-chief")],
        ),
    ]


def _hand_back(entry: Entry, handed: WorksHandedBack, signer: str) -> Phrase:
    """The instruction prescribes its words."""
    hours, minutes = divmod(int(entry.time) % DAY // 60, 60)
    key = "works-back-uncoupled" if handed.uncoupled else "works-back"
    return say(key, hours=hours, minutes=f"{minutes:02}", day=day_of(entry.time), signer=signer)


def declaration(post: Post, entries: Iterable[Entry], number: int | None) -> list[Leaf]:
    """Both copies (PLM, 1935). Each one's hand-back is signed by whoever does not keep it."""
    entries = list(entries)
    declared, form = _numbered(post, _of(WorksDeclared, entries), number, "no-declaration")
    backs = ((e, w) for e, w in _of(WorksHandedBack, entries) if w.points == form.points)
    back = next(((e, w) for e, w in backs if e.number > declared.number), None)
    return [
        Leaf(
            say("works-title", number=form.number, holder=say(f"works-{holder}")),
            [
                say("works-rule", post=post.name),
                say("works-handed", points=form.points, when=_when(declared)),
                say("works-signed", agent=form.agent, keeper=form.keeper),
                _hand_back(*back, signer) if back else say("works-open"),
            ],
        )
        for holder, signer in (("keeper", form.agent), ("agent", form.keeper))
    ]


FORMS: dict[str, Callable[[Post, Iterable[Entry], int | None], list[Leaf]]] = {
    "bulletin": bulletin,
    "declaration": declaration,
}


def behind(entry: Entry) -> tuple[str, int] | None:
    """The form that an entry records, and its number."""
    match PostEntry.read(entry.words):
        case BulletinGiven(number=number):
            return "bulletin", number
        case WorksDeclared(number=number):
            return "declaration", number
    return None


def as_text(leaves: Iterable[Leaf]) -> str:
    def rows(leaf: Leaf) -> list[object]:
        return [leaf.heading, *leaf.rows, *(f"{blank} {'.' * 24}" for blank in leaf.blanks)]

    texts = ("\n".join(printable(str(row)) for row in rows(leaf)) for leaf in leaves)
    return f"\n\n{'- ' * 30}\n\n".join(texts)
