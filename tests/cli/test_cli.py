"""The command line, as a user meets it: one sentence and the right exit code."""

import csv
import io
import itertools
import json
import re
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest
from support import BLOCKLINE, free_port, listening, need, wait_for
from typer.main import get_command

from blockline.cli import app
from blockline.host import serve
from blockline.live.site import Site
from blockline.views.columns import inert
from broker import link
from broker.embedded import Embedded
from stations.register_lock import running


def one_sentence(done, code):
    assert (done.returncode, done.stderr.count("\n")) == (code, 1), done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("args", "said"),
    [
        ("post corberno", "Did you mean 'corberon'?"),
        ("do palezeux open even", "Did you mean 'palezieux'?"),
        ("do palezieux opne even", "Did you mean 'open'?"),
        ("do palezieux key even in", "'key' is not known here after 'palezieux'"),
        ("do palezieux block even 0", "a number from 1 to 99"),
        ("do corberon open", "add even, odd"),
        ("drill cut-wier", "Did you mean 'cut-wire'?"),
        ("drill absent.drill", "Cannot read absent.drill"),
        ("drill killed-corberon --attach", "cannot be killed"),
        ("drill forgotten-unblocking --as corberon", "no part for a trainee at Corbéron"),
        ("status --line 19o2", "Did you mean '1902'"),
        ("status --broker http://a:secret@127.0.0.1", "must look like mqtt"),
        ("exam --as corberno --print", "Did you mean 'corberon'?"),
        ("exam", "needs a terminal"),
        ("exam --report absent/r.json", "folder of absent/r.json"),
        ("drill night --hints", "go with it"),
        ("rule 28", "no summary of '28'"),
        ("register corberon", "has no register"),
        ("post corberno --lang fr", "Vouliez-vous dire « corberon » ?"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(sandbox, args, said):
    assert said in one_sentence(sandbox.run(*args.split()), 2)
    assert not sandbox.state.exists()


def test_an_unknown_command_gets_the_nearest(sandbox):
    done = sandbox.run("stauts")
    assert (done.returncode, "Did you mean 'status'" in done.stderr) == (2, True)


def test_help_lists_every_command_once_and_uncut_however_it_is_asked_for(sandbox):
    said = sandbox.call("--help").stdout
    assert said == sandbox.call("-h").stdout == sandbox.call("help").stdout
    listed = re.findall(r"(?m)^  ([a-z]+)  +\S.*[^.]$", said)
    assert sorted(listed) == sorted(get_command(app).commands)
    options = sandbox.call("help", "drill").stdout
    assert options == sandbox.call("drill", "-h").stdout and "env var" not in options


def test_a_busy_port_exits_2(sandbox):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = sandbox.run("host", "--listen", f"127.0.0.1:{taken.getsockname()[1]}")
    assert "Cannot listen on 127.0.0.1" in one_sentence(done, 2)


@pytest.mark.parametrize("args", ["status", "do pause", "post corberon --wait 0", "host --wait 0"])
def test_an_unreachable_broker_exits_3_and_keeps_the_password(sandbox, args):
    done = sandbox.run(*args.split(), "--broker", f"mqtt://me:secret@127.0.0.1:{free_port()}")
    assert "No broker answers at mqtt://127.0.0.1" in one_sentence(done, 3)
    assert "secret" not in done.stdout + done.stderr


@pytest.mark.parametrize("command", ["post corberon", "host"])
@pytest.mark.parametrize(
    ("options", "seconds"), [("", 60), ("--broker 127.0.0.1:{}", 10), ("--wait 20", 20)]
)
def test_a_broker_that_has_yet_to_start_is_given_longer(
    sandbox, monkeypatch, command, options, seconds
):
    """A slow machine takes more than 10 s to start a host and its broker."""
    clock = itertools.count(step=5)
    monkeypatch.setattr(link, "time", SimpleNamespace(monotonic=clock.__next__))
    monkeypatch.setattr(link, "RETRY", 0)
    monkeypatch.setattr(Embedded, "start", lambda self: None)
    monkeypatch.setattr(serve, "STARTED", 0)
    monkeypatch.setattr(Site, "spawn", lambda *args, **how: None)
    listen = ["--listen", free_port()] if command == "host" and "broker" not in options else []
    done = sandbox.call(*command.split(), *options.format(free_port()).split(), *listen)
    assert (done.returncode, next(clock) - 5) == (3, seconds)


def test_with_no_line_running_status_exits_3(sandbox):
    assert "is not running here" in one_sentence(sandbox.run("status"), 3)


def test_an_unwritable_register_exits_2(sandbox):
    sandbox.state.write_text("a file where the folder should be")
    assert "Cannot write the register" in one_sentence(sandbox.run("post", "corberon"), 2)


def test_a_wait_on_a_stopped_clock_says_so_and_ends_once_it_runs(sandbox):
    sandbox.host("embedded", "--paused", "--speed", "100")
    waiting = sandbox.start("do", "wait 1m")
    wait_for(lambda: "clock is stopped" in waiting.log.read_text("utf-8"))
    sandbox.do("run")
    assert waiting.wait(60) == 0


def test_status_do_and_register_on_a_running_line(sandbox):
    sandbox.host("embedded", "--speed", "100")
    sandbox.posts()
    assert sandbox.do("PALÉZIEUX open pair") == "Done: palezieux open even\n"
    refusal = one_sentence(sandbox.run("do", "palezieux block even"), 1)
    assert "close even" in refusal and "(art. 17)" in refusal
    assert "found clear" in one_sentence(sandbox.run("do", "expect palezieux arm even stop"), 1)
    states = json.loads(sandbox.run("status", "--json").stdout)
    assert (len(states), states["palezieux"]["arm"]) == (3, {"even": "clear", "odd": "stop"})
    assert "Corbéron" in sandbox.run("status").stdout
    near = sandbox.run("register", "palezieux", "--format", "csv").stdout
    assert list(csv.DictReader(io.StringIO(near)))[-1]["words"] == "open even"
    elsewhere = {"BLOCKLINE_STATE": "", "BLOCKLINE_BROKER": f"127.0.0.1:{sandbox.port}"}
    assert sandbox.run("register", "palezieux", "--format", "csv", **elsewhere).stdout == near


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", " =x"])
def test_a_cell_never_starts_a_formula(text):
    assert inert(text) == f"'{text}"


def children_of(process):
    listed = subprocess.run([need("pgrep"), "-P", str(process.pid)], capture_output=True, text=True)
    return listed.stdout.split()


def test_the_demo_narrates_in_plain_lines_whatever_lies_in_the_folder(sandbox):
    (sandbox.folder / "protocol.py").write_text("raise SystemExit('shadowed')")
    (scratch := sandbox.folder / "tmp").mkdir()
    done = sandbox.run("demo", "--speed", "150", TMPDIR=str(scratch))
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("What is a block?") and "even wire" in done.stdout
    assert done.stdout.endswith("blockline drill first-lesson --as corberon\n")
    assert "the line is at rest" in done.stdout and "\x1b" not in done.stdout
    assert list(scratch.iterdir()) == []


@pytest.mark.slow
def test_the_demos_verdict_comes_from_the_posts(sandbox):
    sandbox.host()
    sandbox.posts()
    sandbox.do("fault chexbres away")
    assert "The demo failed" in one_sentence(sandbox.run("demo", "--attach", "--speed", "1000"), 1)


def test_ctrl_c_leaves_no_process_behind(sandbox):
    (scratch := sandbox.folder / "tmp").mkdir()
    demo = sandbox.start("demo", "--speed", "5", TMPDIR=str(scratch))
    wait_for(lambda: "opens its signal" in demo.log.read_text())
    (folder,) = scratch.glob("*/1902")
    port, children = int((folder / "host.urls").read_text().rpartition(":")[2]), children_of(demo)
    assert len(children) == 4 and running(folder, "corberon")
    demo.send_signal(signal.SIGINT)
    assert demo.wait(30) == 130
    assert subprocess.run(["ps", "-p", ",".join(children)], capture_output=True).returncode == 1
    assert not listening(port) and not folder.exists()
    assert "Traceback" not in demo.log.read_text()


def test_a_headless_post_imports_no_panel_and_help_no_engine(sandbox):
    def imported(*args):
        command = [sys.executable, "-X", "importtime", *BLOCKLINE[1:], *args]
        said = subprocess.run(command, env=sandbox.env, capture_output=True, text=True).stderr
        return {row.rpartition("|")[2].strip().partition(".")[0] for row in said.splitlines()}

    post = imported("post", "corberon", "--wait", "0", "--broker", f"127.0.0.1:{free_port()}")
    assert "aiomqtt" in post and not post & {"textual", "aiohttp"}
    assert not imported("--help") & {"pydantic", "aiomqtt", "textual"}
