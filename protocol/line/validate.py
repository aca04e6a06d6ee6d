"""What a line file can say in good form, and yet no railway could work."""

from collections.abc import Iterator
from itertools import pairwise

from protocol.faults import Lapse
from protocol.i18n import Phrase, printable, say
from protocol.line.frame import load_frame
from protocol.line.model import DIRECTIONS, FRENCH, Line, along, plain_name
from protocol.line.schema import LineTable, Mistake, PostTable, post_key

LONGEST_NAME = 40
CLOSEST = 0.1  # metres between two posts
# Words that stand where a post's name can: in a drill's step, a topic or an account.
_TAKEN = """
    host broker instructor layout all line title brief level role refused expect until saw never
    wait kill start auto manual cut mend hold drop pass deliver fault cure train call advance
    speed pause run pace rest safe section contact treadle bell noisy stalled late killed
"""
RESERVED = frozenset((*_TAKEN.split(), *DIRECTIONS, *FRENCH, *(k.FORM for k in Lapse.kinds())))


def in_table(table: LineTable) -> Iterator[Mistake]:
    if cause := _unfit(table.name):
        yield "name", cause
    yield from _names(table.post)
    rising = table.post[0].km < table.post[-1].km
    for before, post in pairwise(table.post):
        if round((post.km - before.km) * (1000 if rising else -1000), 6) < CLOSEST:
            cause = say("line-km-order", km=post.km, before=before.name, at=before.km)
            yield post_key(post.name, "km"), cause
    for post in table.post:
        yield from _apparatus(post, post is table.post[0] or post is table.post[-1])


def _unfit(name: str) -> Phrase | None:
    plain = plain_name(name)
    if name != printable(name) or not any(letter.isalnum() for letter in plain):
        return say("line-name-unfit")
    return say("line-name-long", most=LONGEST_NAME) if len(plain) > LONGEST_NAME else None


def _names(posts: list[PostTable]) -> Iterator[Mistake]:
    owners: dict[str, PostTable] = {}
    for post in posts:
        for field, name in (("name", post.name), *(("aliases", alias) for alias in post.aliases)):
            key, plain = post_key(post.name, field), plain_name(name)
            if cause := _unfit(name):
                yield key, cause
            elif plain in RESERVED or plain.isdigit():
                yield key, say("line-name-reserved", name=name)
            elif (owner := owners.setdefault(plain, post)) is not post:
                yield key, say("line-name-twice", plain=plain, other=owner.name)


def _apparatus(post: PostTable, at_end: bool) -> Iterator[Mistake]:
    if post.frame and at_end:
        yield post_key(post.name, "frame"), say("line-not-at-end")
    elif post.frame:
        kms = [signal.km for signal in load_frame(post.frame).signals.values() if signal.km]
        if not min(kms) < post.km < max(kms):
            yield post_key(post.name, "km"), say("line-frame-km", low=min(kms), high=max(kms))
    for key in ("crossover", "switchable"):
        if getattr(post, key) and (at_end or post.frame):
            yield post_key(post.name, key), say("line-block-post-only")


def in_survey(line: Line) -> Iterator[Mistake]:
    """A train must meet each signal, and then its contact, before the next signal."""
    for direction in DIRECTIONS:
        posts = list(line.posts.values())[:: 1 if direction == "odd" else -1]
        met = [i for post in posts for i in post.instruments.values() if i.direction == direction]
        first, last = posts[0], posts[-1]
        if met[0].signal_at < along(direction, first.km):
            yield post_key(first.name, direction, "signal"), say("line-signal-behind")
        limits = [(i.signal_at, line.posts[i.post].name) for i in met[1:]]
        for signal, (limit, name) in zip(
            met, [*limits, (along(direction, last.km), "")], strict=True
        ):
            part = "signal" if signal.signal_at >= limit else "contact"
            if part == "signal" or (signal.contact and signal.contact_at > limit):
                cause = say("line-beyond-signal", post=name) if name else say("line-beyond-end")
                yield post_key(line.posts[signal.post].name, direction, part), cause
