"""Registers come back whole, or are refused and left as they were."""

import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from railway import Railway
from support import ROOT

from blockline.host.state import HostState
from protocol.errors import BadInput
from protocol.line.load import load_line
from protocol.messages import Entry, Request, encode, restore
from protocol.node import turn
from protocol.topics import Topic
from stations.register import Register
from stations.register_lock import claim
from stations.state import State, at_rest


@pytest.fixture
def file(tmp_path, line):
    with closing(Register(tmp_path / "corberon.sqlite", "owner")) as register:
        entries = [Entry(n, 0.0, "line", ("started",)) for n in range(1, 2001)]
        register.commit(at_rest(line.posts["corberon"], "id"), 0.0, entries, {})
    return register.path


def sql(statement):
    def damage(file):
        with closing(sqlite3.connect(file)) as db, db:
            db.execute(statement)

    return damage


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda file: file.write_bytes(b""), "is damaged"),
        (lambda file: file.write_text("my shopping list"), "is damaged"),
        (lambda file: file.write_bytes(file.read_bytes()[:20_000]), "is damaged"),
        (
            lambda file: file.write_bytes(file.read_bytes().replace(b'"stop"', b'"stip"')),
            "disagree",
        ),
        (sql("DELETE FROM entries WHERE number > 1990"), "disagree"),
        (sql("DELETE FROM state"), "disagree"),
        (sql("PRAGMA user_version = 2"), "upgrade Blockline"),
        (sql("UPDATE state SET owner = 'another'"), "another post or another layout"),
    ],
)
def test_a_register_that_cannot_be_trusted_is_named_and_left_untouched(file, damage, said):
    damage(file)
    before = file.read_bytes()
    with pytest.raises(BadInput, match=said):
        Register(file, "owner")
    assert file.read_bytes() == before


def test_any_state_is_stored_whole():
    work = Railway("1938")("auto all; train 11 odd banked-return; train 12 even; train 14 even")
    work("puidoux works declare 5b A B; cut corberon puidoux even")
    for _ in range(12):
        simulation = work("wait 3m").simulation
        for state in map(simulation.stored, simulation.posts):
            assert restore(State, encode(state)) == state
        assert encode(restore(HostState, encode(simulation.host.state))) == encode(
            simulation.host.state
        )


@pytest.mark.parametrize(
    ("year", "name"), [("1902", "corberon"), ("1902", "host"), ("1938", "puidoux")]
)
def test_registers_of_format_1_open_whole(tmp_path, year, name):
    """These files were written by the first release, and must never be written anew."""
    shutil.copy(ROOT / "tests" / "format-1" / f"{year}-{name}.sqlite", tmp_path / f"{name}.sqlite")
    with claim(load_line(year), name, tmp_path) as register:
        assert len(list(register.entries())) == register.count > 2
        if name == "host":
            assert [train.number for train in register.state(HostState).trains.values()] == ["12"]
        else:
            assert any(end.red for end in register.state(State).ends.values())


def test_nothing_is_sent_when_the_commit_fails():
    simulation, sent = Railway().simulation, []
    post = simulation.posts["palezieux"]

    class Full:
        def commit(self, *_):
            raise OSError("no room")

        def publish(self, topic, message):
            sent.append(topic)

    post.receive(Topic("palezieux", "command"), Request("block even 1", "x"), simulation.real)
    with pytest.raises(OSError, match="no room"):
        turn(post, Full(), Full(), simulation.real)
    assert (post.state.ends["1"].turns, sent) == (1, [])


def filled(path, count):
    register = Register(path, "owner")
    register.commit(1, 0, [Entry(n + 1, 0, "line", ("started",)) for n in range(count)], {})
    return register


def test_a_reader_that_pauses_does_not_make_the_log_grow(tmp_path):
    register = filled(path := tmp_path / "x.sqlite", 1200)
    reading = Register(path).entries()
    next(reading)
    for n in range(400):
        register.commit(n, n, [], {})
    assert Path(f"{path}-wal").stat().st_size < 200 * 4096
    assert [entry.number for entry in reading] == list(range(2, 1201))


@pytest.mark.parametrize("closed", [True, False])
def test_a_copy_in_a_folder_that_cannot_be_written_is_read_whole(tmp_path, closed):
    register = filled(tmp_path / "x.sqlite", 3)
    if closed:
        register.close()
    script = (
        "import os, sys, pathlib; from stations.register import Register\n"
        "os.geteuid() or os.setuid(65534)  # root may write anywhere\n"
        "print(len(list(Register(pathlib.Path(sys.argv[1])).entries())))"
    )
    with tempfile.TemporaryDirectory() as folder:
        for file in set(tmp_path.iterdir()) - {tmp_path / "x.sqlite-shm"}:
            Path(shutil.copy(file, folder)).chmod(0o444)
        Path(folder).chmod(0o555)
        assert (
            subprocess.check_output([sys.executable, "-c", script, f"{folder}/x.sqlite"]) == b"3\n"
        )


def test_a_disk_on_which_locks_do_not_work_is_not_called_damage(tmp_path, monkeypatch):
    def on_a_share(*_, **__):
        error = sqlite3.OperationalError("locking protocol")
        error.sqlite_errorname = "SQLITE_PROTOCOL"
        raise error

    monkeypatch.setattr("stations.register._create", on_a_share)
    with pytest.raises(BadInput, match="does not work on a network share"):
        Register(tmp_path / "x.sqlite", "owner")
