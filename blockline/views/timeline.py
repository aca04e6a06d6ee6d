"""Register entries as a story: the lines of a demo, a drill's timeline, a printed register."""

from collections.abc import Iterable, Mapping, Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from blockline.host.traffic.incidents import INCIDENTS
from blockline.views.notices import host_entry
from blockline.views.sentences import describe
from protocol.clock import show_time
from protocol.i18n import cited, printable, term
from protocol.line.model import Line
from protocol.messages import Entry
from protocol.topics import HOST

# The host tells of trains, and a bell is told of where it is rung.
_SMALL_TALK = {"flap", "train", "bell", "telegram", "auto", "manual", "started"}
_STYLES = {"fault": "magenta", "cut": "magenta", "ring": "yellow"}
_STYLES |= dict.fromkeys(INCIDENTS, "bold red")


def sentence(line: Line, party: str, entry: Entry) -> str:
    found = host_entry(line, entry.words) if party == HOST else describe(line, entry.words)
    return " ".join(str(found).split())


def worth_telling(party: str, entry: Entry) -> bool:
    return party == HOST or entry.words[0] not in _SMALL_TALK


def told(line: Line, party: str, entry: Entry) -> Text:
    name = term("line") if party == HOST else printable(line.posts[party].name)
    width = max(cell_len(post.name) for post in line.posts.values())
    style = _STYLES.get(entry.words[0], "cyan" if party == HOST else "")
    return Text.assemble(
        (show_time(entry.time), "dim"),
        "  ",
        (set_cell_size(name, max(width, cell_len(name))), "bold"),
        "  ",
        (sentence(line, party, entry), style),
        (cited(entry.article, gap="  "), "dim"),
    )


def timeline(line: Line, registers: Mapping[str, Sequence[Entry]]) -> Iterable[Text]:
    """All registers in one order of time. At one instant, acts come before their effects."""
    rows = [(p, e) for p, entries in registers.items() for e in entries if worth_telling(p, e)]
    first = {(party, entry.time) for party, entry in rows if entry.by != "line" or party == HOST}
    rows.sort(key=lambda row: (row[1].time, (row[0], row[1].time) not in first, row[0] == HOST))
    return (told(line, party, entry) for party, entry in rows)
