"""Reads a register, near or far, and writes it out as text, CSV or JSON."""

import csv
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing

from blockline.i18n import say
from blockline.live.client import Client
from blockline.live.site import Site
from blockline.views.columns import inert
from blockline.views.entries import plain_row, sentence
from protocol.clock import day_of, show_time
from protocol.commands.frame import Couple, ReplacePart, Uncouple
from protocol.entries import Irregularity, ShearPinReplaced
from protocol.errors import BadInput
from protocol.line.model import Line
from protocol.messages import FORMAT, Entry
from protocol.parsers import read_entry
from stations.register import Register
from stations.register_lock import register_path

_IRREGULAR = (Irregularity, ShearPinReplaced, ReplacePart, Uncouple, Couple)
_COLUMNS = ("number", "day", "time", "by", "words", "text", "article")


async def read_register(site: Site, name: str) -> Iterable[Entry]:
    if site.broker:
        async with Client.open(site.line, site.locate, 1) as client:
            return await client.entries(name)
    if not (path := register_path(site.folder, name)).exists():
        raise BadInput(say("no-register", name=name, folder=site.folder))

    def entries(register: Register) -> Iterator[Entry]:
        with closing(register):
            yield from register.entries()

    return entries(Register(path))


def is_irregular(line: Line, party: str, entry: Entry) -> bool:
    return isinstance(read_entry(line, party, entry.words), _IRREGULAR)


def _row(line: Line, party: str, entry: Entry) -> tuple[object, ...]:
    day, words = day_of(entry.time), " ".join(entry.words)
    text = sentence(line, party, entry.words)
    return entry.number, day, show_time(entry.time), entry.by, words, text, entry.article


def _text(line: Line, party: str, entries: Iterable[Entry]) -> None:
    for entry in entries:
        print(f"{entry.number:>5}  {plain_row(line, party, entry)}")


def _csv(line: Line, party: str, entries: Iterable[Entry]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(_COLUMNS)
    writer.writerows(map(inert, _row(line, party, entry)) for entry in entries)


def _json(line: Line, party: str, entries: Iterable[Entry]) -> None:
    rows = [dict(zip(_COLUMNS, _row(line, party, entry), strict=True)) for entry in entries]
    print(
        json.dumps({"format": FORMAT, "line": line.name, "post": party, "entries": rows}, indent=1)
    )


WRITERS = {"text": _text, "csv": _csv, "json": _json}
