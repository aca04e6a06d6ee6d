"""Register entries as a story: the lines of a demo, a drill's timeline, a printed register."""

from collections.abc import Iterable, Mapping, Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from blockline.views.entries import sentence, worth_telling
from protocol.clock import show_time
from protocol.commands.block import Ring
from protocol.entries import Endangered
from protocol.faults import Interception, Lay
from protocol.i18n import cited, printable, term
from protocol.line.model import Line
from protocol.messages import Entry
from protocol.parsers import read_entry
from protocol.topics import HOST


def _style(line: Line, party: str, entry: Entry) -> str:
    match read_entry(line, party, entry.words):
        case Endangered():
            return "bold red"
        case Lay(fault) if not isinstance(fault, Interception):
            return "magenta"
        case Ring():
            return "yellow"
    return "cyan" if party == HOST else ""


def told(line: Line, party: str, entry: Entry) -> Text:
    name = term("line") if party == HOST else printable(line.posts[party].name)
    width = max(cell_len(post.name) for post in line.posts.values())
    return Text.assemble(
        (show_time(entry.time), "dim"),
        "  ",
        (set_cell_size(name, max(width, cell_len(name))), "bold"),
        "  ",
        (sentence(line, party, entry.words), _style(line, party, entry)),
        (cited(entry.article, gap="  "), "dim"),
    )


def timeline(line: Line, registers: Mapping[str, Sequence[Entry]]) -> Iterable[Text]:
    """All registers in one order of time. At one instant, acts come before their effects."""
    rows = [
        (p, e) for p, entries in registers.items() for e in entries if worth_telling(line, p, e)
    ]
    first = {(party, entry.time) for party, entry in rows if entry.by != "line" or party == HOST}
    rows.sort(key=lambda row: (row[1].time, (row[0], row[1].time) not in first, row[0] == HOST))
    return (told(line, party, entry) for party, entry in rows)
