"""A post outlives whatever its terminal, its reader or its panel does."""

import os
import pty
import select
import signal
import subprocess
import sys

import pytest
from support import BLOCKLINE, state, wait_for

from blockline.live.outlet import MOST_WAITING, Outlet

CRASHING = """
import os, sys, blockline
from blockline.terminal import text_rows
def title(desk, drawn=text_rows.title):
    if os.path.exists("crash"):
        raise ZeroDivisionError
    return drawn(desk)
text_rows.title = title
sys.exit(blockline.main())
"""


class Terminal:
    def __init__(self, sandbox, program=BLOCKLINE):
        sandbox.host()
        self.end, theirs = pty.openpty()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        env = sandbox.env | {"TERM": "xterm-256color", "COLUMNS": "200", "LINES": "60"}
        self.child = subprocess.Popen(
            [*program, "post", "corberon"], env=env, cwd=sandbox.folder, **streams
        )
        sandbox.children.append(self.child)
        os.close(theirs)
        self.shown = b""
        self.sees("Corbéron")

    def read(self):
        while select.select([self.end], [], [], 0)[0]:
            try:
                self.shown += os.read(self.end, 65536)
            except OSError:  # the post has ended
                break
        return self.shown

    def sees(self, text):
        wait_for(lambda: text.encode() in self.read())
        self.shown = b""

    def exit_code(self):
        wait_for(lambda: [self.read()] and self.child.poll() is not None)
        return self.child.returncode


def test_a_byte_that_is_not_utf_8_is_only_a_key(sandbox):
    terminal = Terminal(sandbox)
    os.write(terminal.end, b"\x1b[M#\xe0\x30ring pal\xe9zieux 2\r")
    wait_for(
        lambda: [terminal.read()] and "Bell 2 to Pal" in sandbox.call("register", "corberon").stdout
    )
    os.write(terminal.end, b"\x11")
    assert terminal.exit_code() == 0


@pytest.mark.slow
def test_a_terminal_that_stops_reading_holds_nothing_up(sandbox):
    terminal = Terminal(sandbox)
    for _ in range(8):
        for way in ("in", "out"):
            os.write(terminal.end, b"\x1bOP" if way == "in" else b"\x1b")  # help: a whole screen
            sandbox.do(f"corberon key even {way}")
    sandbox.do("corberon isolate odd")
    terminal.sees("set vertical")


@pytest.mark.slow
def test_a_panel_that_crashes_leaves_the_post_at_work_and_the_exit_code_says_so(sandbox):
    terminal = Terminal(sandbox, [sys.executable, "-c", CRASHING])
    life = wait_for(lambda: state(sandbox, "corberon"))["life"]
    (sandbox.folder / "crash").touch()
    terminal.sees("goes on without it")
    sandbox.do("corberon key even in")
    assert state(sandbox, "corberon")["life"] == life
    terminal.child.send_signal(signal.SIGINT)
    assert terminal.exit_code() == 1


def test_an_outlet_drops_the_oldest_for_a_stalled_reader_and_says_when_it_has_caught_up():
    reading, writing = os.pipe()
    missed, got = [], b""
    with open(writing, "w") as real, Outlet(real, missed=lambda: missed.append(1)) as outlet:  # noqa: PTH123
        for n in range(rows := MOST_WAITING // 10):
            outlet.write(f"{n:99}\n")
        while not got.endswith(b" %d\n" % (rows - 1)):
            got += os.read(reading, 65536)
    os.close(reading)
    assert missed and len(got) < 3 * MOST_WAITING


@pytest.mark.parametrize("nohup", [True, False])
def test_nohup_is_honoured(sandbox, nohup):
    sandbox.host()
    post = sandbox.spawn([*["nohup"] * nohup, *BLOCKLINE, "post", "corberon"])
    wait_for(lambda: state(sandbox, "corberon"))
    post.send_signal(signal.SIGHUP)
    if nohup:
        sandbox.do("corberon ring chexbres 3")
    assert (post.poll() if nohup else post.wait(40)) == (None if nohup else 0)
