"""The declaration of works (PLM, 1935), written out in its two copies from a post's register."""

from collections.abc import Iterable

from blockline.i18n import say
from protocol.clock import DAY, show_time
from protocol.errors import BadInput
from protocol.i18n import Phrase, printable
from protocol.line.model import Post
from protocol.messages import Entry


def _when(entry: Entry) -> Phrase:
    return say("works-when", day=int(entry.time // DAY) + 1, time=show_time(entry.time, False))


def both_copies(post: Post, entries: Iterable[Entry], number: int | None) -> str:
    works = [entry for entry in entries if entry.words[0] == "works"]
    wanted = [e for e in works if e.words[1] == "declare" and number in (None, int(e.words[3]))]
    if not wanted:
        raise BadInput(say("no-declaration", post=post.name, number=number or ""))
    declared = wanted[-1]
    _, _, points, serial, agent, keeper, *_ = declared.words
    later = [e for e in works if e.number > declared.number and e.words[2] == points]
    back = next((entry for entry in later if entry.words[1] == "hand-back"), None)
    copies = []
    # Each copy's hand-back is signed by the one who does not keep it.
    for holder, signer in (("keeper", agent), ("agent", keeper)):
        rows: list[Phrase] = [
            say("works-title", number=serial, holder=say(f"works-{holder}")),
            say("works-rule", post=post.name),
            say("works-handed", points=points, when=_when(declared)),
            say("works-signed", agent=agent, keeper=keeper),
            say("works-back", when=_when(back), signer=signer) if back else say("works-open"),
        ]
        if back and "uncoupled" in back.words:
            rows.append(say("works-uncoupled"))
        copies.append("\n".join(printable(str(row)) for row in rows))
    return f"\n\n{'- ' * 30}\n\n".join(copies)
