"""Writes the tables that the docs take from the code and the data: `python -m tools.tables`."""

import re
from pathlib import Path

from protocol.i18n import cite
from protocol.line.frame import load_frame
from stations.rules import AT_A_FRAME, RULES

DOCS = Path(__file__).parent.parent / "docs"


def _markdown(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *rows))


def locking_table(name: str) -> str:
    frame, rows = load_frame(name), []
    for route_name, route in frame.routes.items():

        def marked(names: tuple[str, ...], sourced: tuple[str, ...] = route.sourced) -> str:
            return ", ".join(f"**{name}**" if name in sourced else name for name in names)

        cells = (marked(names) for names in (route.normal, route.reversed, route.excludes))
        rows.append([f"`{route_name}`", route.signal, route.track, *cells])
    return _markdown(["Route", "Signal", "Track", "Normal", "Reversed", "Excludes"], rows)


def block_locks() -> str:
    rows = []
    for kind, rule in RULES.items():
        own = [f"`{lock.code}` ({cite(lock.article)})" for lock in rule.locks if not lock.of_frame]
        name = " ".join(word for word in kind.FORM.split() if not word.startswith("{"))
        if own and kind not in AT_A_FRAME and not any(row[0] == f"`{name}`" for row in rows):
            rows.append([f"`{name}`", ", ".join(own)])
    return _markdown(["Command", "Refusal codes, in the order they are tried"], rows)


def refreshed(page: Path) -> str:
    """The page, with each `<!-- table NAME -->` block written anew."""

    def table(found: re.Match[str]) -> str:
        text = block_locks() if found[1] == "locks" else locking_table(found[1])
        return f"<!-- table {found[1]} -->\n{text}<!-- end -->"

    return re.sub(
        r"<!-- table (\S+) -->.*?<!-- end -->", table, page.read_text("utf-8"), flags=re.S
    )


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        page.write_text(refreshed(page), "utf-8")
