"""A register on disk: the entries, the state they led to, and the answers already given.

One transaction holds all three, so a process killed at any instant comes back whole.
"""

import json
import os
import re
import shutil
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from protocol.clock import MORNING
from protocol.errors import BadInput
from protocol.messages import Entry, Junk, Reply, encode, restore
from stations import say

FORMAT = 1
_APPLICATION = int.from_bytes(b"BLKL")
# A short log is soon written over, and a disk syncs that much sooner than a file that grows.
_LOG_PAGES = 100
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
CREATE TABLE state (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    owner TEXT NOT NULL, time REAL NOT NULL, entries INTEGER NOT NULL,
    json BLOB NOT NULL, checksum INTEGER NOT NULL
);
CREATE TABLE entries (
    number INTEGER PRIMARY KEY,
    time REAL NOT NULL, by TEXT NOT NULL, words TEXT NOT NULL, article TEXT NOT NULL
);
CREATE TABLE answers (id TEXT PRIMARY KEY, json BLOB NOT NULL) WITHOUT ROWID;
PRAGMA journal_mode = WAL;
"""
_FAILURES = {  # by SQLite's name for the error
    "register-shared": "PROTOCOL|NOLFS|IOERR_(SHM(OPEN|MAP|LOCK)|(RD|UN)?LOCK)",
    "register-unwritable": "FULL|IOERR|READONLY|CANTOPEN|BUSY",
    "register-damaged": "",
}
_PAGE = 500  # entries read at once
S = TypeVar("S")


class Register:
    _db: sqlite3.Connection

    def __init__(self, path: Path, owner: str | None = None) -> None:
        """Open the register of `owner`, or make it. Without an owner it is only read."""
        self.path, self._owner = path, owner
        self.time, self.count = MORNING, 0
        self._state: bytes | None = None
        with self._guard():
            if owner and not path.exists():
                _create(path)
            # Looked at read-only first, so that a damaged file is left exactly as it was found.
            try:
                self._look_at(path)
            except sqlite3.OperationalError:
                if owner or os.access(path.parent, os.W_OK):
                    raise
                self._look_at(self._writable_copy())
            if owner:
                self._db.close()
                self._db = sqlite3.connect(path)
                self._db.execute("PRAGMA synchronous = FULL")
                self._db.execute(f"PRAGMA wal_autocheckpoint = {_LOG_PAGES}")

    def _look_at(self, path: Path) -> None:
        self._db = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
        self._check()

    def _writable_copy(self) -> Path:
        """Even to read a register, SQLite must make files beside it."""
        self._db.close()
        self._scratch = TemporaryDirectory(prefix="blockline-", ignore_cleanup_errors=True)
        copy = Path(self._scratch.name, "register")
        for suffix in ("", "-wal"):
            if (file := Path(f"{self.path}{suffix}")).exists():
                shutil.copyfile(file, f"{copy}{suffix}")
        return copy

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise BadInput(
                say("register-unwritable", file=self.path, cause=error.strerror)
            ) from None
        except (sqlite3.Error, Junk, json.JSONDecodeError) as error:
            name = getattr(error, "sqlite_errorname", "")
            key = next((k for k, causes in _FAILURES.items() if re.search(causes, name)))
            raise BadInput(say(key, file=self.path, cause=error)) from None

    def _check(self) -> None:
        if self._db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise Junk(say("not-a-register"))
        if (version := self._db.execute("PRAGMA user_version").fetchone()[0]) != FORMAT:
            raise BadInput(say("register-newer", file=self.path, version=version))
        found = self._db.execute(
            "SELECT owner, time, entries, json, checksum, (SELECT max(number) FROM entries)"
            " FROM state"
        ).fetchone()
        if not found and self._db.execute("SELECT 1 FROM entries").fetchone():
            raise Junk(say("register-disagrees"))
        if found:
            owner, self.time, self.count, self._state, checksum, last = found
            whole = isinstance(self._state, bytes) and zlib.crc32(self._state) == checksum
            if not whole or (last or 0) != self.count:
                raise Junk(say("register-disagrees"))
            if self._owner not in (None, owner):
                raise BadInput(say("register-of-another", file=self.path))

    def state(self, kind: type[S]) -> S | None:
        with self._guard():
            return restore(kind, self._state) if self._state else None

    def commit(
        self, state: object, time: float, entries: Sequence[Entry], answers: Mapping[str, Reply]
    ) -> None:
        stored, count = encode(state), entries[-1].number if entries else self.count
        with self._guard(), self._db as db:
            db.execute(
                "REPLACE INTO state VALUES (1, ?, ?, ?, ?, ?)",
                (self._owner, time, count, stored, zlib.crc32(stored)),
            )
            rows = ((e.number, e.time, e.by, json.dumps(e.words), e.article) for e in entries)
            db.executemany("INSERT INTO entries VALUES (?, ?, ?, ?, ?)", rows)
            replies = ((id, encode(reply)) for id, reply in answers.items())
            db.executemany("REPLACE INTO answers VALUES (?, ?)", replies)
        self.count = count

    def entries(self, after: int = 0) -> Iterator[Entry]:
        """A page at a time: while a read is open, the post's log cannot be written over."""
        query = f"SELECT * FROM entries WHERE number > ? ORDER BY number LIMIT {_PAGE}"
        with self._guard():
            while page := self._db.execute(query, (after,)).fetchall():
                for number, time, by, words, article in page:
                    yield Entry(number, time, by, tuple(json.loads(words)), article)
                after = page[-1][0]

    def answer(self, id: str) -> Reply | None:
        with self._guard():
            found = self._db.execute("SELECT json FROM answers WHERE id = ?", (id,)).fetchone()
            return restore(Reply, found[0]) if found else None

    def close(self) -> None:
        self._db.close()


def _create(path: Path) -> None:
    """Made under another name and moved in, so that an empty file is always a damaged one."""
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as db:
        db.executescript(_SCHEMA)
    # The log of a deleted register must not be played into this one, nor be lost.
    if (log := Path(f"{path}-wal")).exists():
        log.replace(f"{log}.orphan-{os.getpid()}")
    Path(f"{path}-shm").unlink(missing_ok=True)
    draft.replace(path)
