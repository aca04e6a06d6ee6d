"""Every type of command, fault and entry is whole: parsed, ruled, worded and of some effect."""

import re
from collections import Counter
from functools import cache

import pytest
from railway import Railway
from support import ROOT

from blockline.sim.scenario import Spell, built_in_service, work_day
from blockline.views.entries import describe
from blockline.web import menus
from protocol.clock import MORNING
from protocol.commands.base import HostCommand, PostCommand
from protocol.commands.block import Turn
from protocol.entries import PostEntry
from protocol.faults import Cure, Doomed, Fault, Interception, Lay, LineFault, PostFault
from protocol.line.load import load_line
from protocol.parsers import every, every_fault, host_parser, post_parser, read_entry, said
from protocol.topics import HOST
from stations import say
from stations.rules import FAULT_RULES, RULES

LINES = [load_line(year) for year in ("1917", "1938")]
VALUES = ("2", "Rochat")
SOURCE = [
    f for top in ("blockline", "broker", "protocol", "stations") for f in (ROOT / top).rglob("*.py")
]


def names(kinds):
    return pytest.mark.parametrize("kind", kinds, ids=lambda kind: kind.__name__)


@cache
def examples():
    """For each type, the line, the party and one value."""
    found = {}
    for line in LINES:
        parsers = {HOST: host_parser(line)} | {
            n: post_parser(line, p) for n, p in line.posts.items()
        }
        for party, parser in parsers.items():
            for value in (v for phrasing in parser.phrasings for v in every(phrasing, VALUES)):
                if parser.parse(value.words) == value:
                    found[type(value)] = line, party, value
    return found


def test_the_table_has_a_row_for_every_command_and_fault_of_a_post():
    assert set(RULES) == {*PostCommand.kinds(), Lay, Cure}
    assert set(FAULT_RULES) == set(PostFault.kinds())
    assert [rule.kind for rule in RULES.values() if not rule.effects] == [Turn]


def test_every_lock_has_its_refusal():
    codes = {lock.code for rule in RULES.values() for lock in rule.locks}
    assert [code for code in codes if not say.has(f"refused-{code}")] == []


@names(PostCommand.kinds())
def test_a_posts_command_is_read_back_as_itself_and_has_a_sentence(kind):
    line, post, command = examples()[kind]
    if RULES[kind].entry is type(RULES[kind]).entry and kind is not Turn:
        assert read_entry(line, post, command.words) == command
        assert not isinstance(describe(line, post, command.words), str)


@names(PostEntry.kinds())
def test_an_entry_is_read_back_as_itself_and_has_a_sentence(kind):
    line = LINES[1]
    entries = [e for way in said([kind], line, line.posts["puidoux"]) for e in every(way, VALUES)]
    assert entries
    for entry in entries:
        assert read_entry(line, "puidoux", entry.words) == entry
        assert not isinstance(describe(line, "puidoux", entry.words), str), entry


@names(HostCommand.kinds())
def test_the_host_knows_what_to_do_with_a_command(kind):
    line, _, command = examples()[kind]
    assert Railway(line.name).simulation.ask(HOST, command).code != "bad-input"


@cache
def quiet_day(line):
    return work_day(line, built_in_service(line)[:2]).registers


@names([k for k in Fault.kinds() if not issubclass(k, Interception)])
def test_a_fault_is_worded_on_the_menu_and_changes_a_day(kind):
    line, faults = next(
        (line, found)
        for line in LINES
        if (found := [p for p in every_fault(line, ["11"]) if type(p.fault) is kind])
    )
    if kind is not Doomed:
        begin = str(faults[0].change(True))
        (offer,) = (o for o in menus.fault_menu(line, ["11"], True, "fr") if o["begin"] == begin)
        assert offer["text"] != begin
    for lay in (True, False) if issubclass(kind, LineFault) else ():
        assert not isinstance(describe(line, HOST, faults[0].change(lay).command.words), str)
    service = built_in_service(line)[:2]
    spells = (
        Spell(fault, MORNING + at, MORNING + 3000)
        for at in (1, *range(400, 700, 20))
        for fault in faults
    )
    days = (work_day(line, service, [spell]) for spell in spells)
    changed = (d for d in days if any(d.registers[p] != quiet_day(line)[p] for p in line.posts))
    day = next(changed, None)
    assert day, "the fault changes no register"
    for post in line.posts:
        for entry in day.registers[post]:
            assert not isinstance(describe(line, post, entry.words), str), entry


def test_no_class_name_is_defined_twice():
    defined = Counter(
        n for f in SOURCE for n in re.findall(r"^\s*class (\w+)", f.read_text("utf-8"), re.M)
    )
    assert [name for name, times in defined.items() if times > 1] == []


def test_only_parsing_and_formatting_index_into_words():
    indexing = re.compile(r"(words|\.command|\.begins)\[|match [\w.]*words:")
    found = {
        f.relative_to(ROOT).as_posix() for f in SOURCE if indexing.search(f.read_text("utf-8"))
    }
    parsing = {
        "protocol/grammar.py",
        "protocol/spelling.py",
        "protocol/messages.py",
        "blockline/drill/language.py",
    }
    assert found == parsing | {"blockline/views/entries.py"}
