"""The declaration of works (PLM, 1935), written out in its two copies from a post's register."""

from collections.abc import Iterable

from blockline.i18n import say
from protocol.clock import DAY, show_time
from protocol.entries import PostEntry, WorksDeclared, WorksHandedBack
from protocol.errors import BadInput
from protocol.i18n import Phrase, printable
from protocol.line.model import Post
from protocol.messages import Entry


def _when(entry: Entry) -> Phrase:
    return say("works-when", day=int(entry.time // DAY) + 1, time=show_time(entry.time, False))


def _hand_back(entry: Entry, handed: WorksHandedBack, signer: str) -> Phrase:
    """The instruction prescribes its words."""
    hours, minutes = divmod(int(entry.time) % DAY // 60, 60)
    day = int(entry.time // DAY) + 1
    key = "works-back-uncoupled" if handed.uncoupled else "works-back"
    return say(key, hours=hours, minutes=f"{minutes:02}", day=day, signer=signer)


def both_copies(post: Post, entries: Iterable[Entry], number: int | None) -> str:
    works = [(entry, PostEntry.read(entry.words)) for entry in entries]
    wanted = [
        (e, w) for e, w in works if isinstance(w, WorksDeclared) and number in (None, w.number)
    ]
    if not wanted:
        raise BadInput(say("no-declaration", post=post.name, number=number or ""))
    declared, form = wanted[-1]
    points, serial, agent, keeper = form.points, form.number, form.agent, form.keeper
    backs = ((e, w) for e, w in works if isinstance(w, WorksHandedBack) and w.points == points)
    back, handed = next(((e, w) for e, w in backs if e.number > declared.number), (None, None))
    copies = []
    # Each copy's hand-back is signed by the one who does not keep it.
    for holder, signer in (("keeper", agent), ("agent", keeper)):
        rows: list[Phrase] = [
            say("works-title", number=serial, holder=say(f"works-{holder}")),
            say("works-rule", post=post.name),
            say("works-handed", points=points, when=_when(declared)),
            say("works-signed", agent=agent, keeper=keeper),
            _hand_back(back, handed, signer) if back and handed else say("works-open"),
        ]
        copies.append("\n".join(printable(str(row)) for row in rows))
    return f"\n\n{'- ' * 30}\n\n".join(copies)
