"""Real terminals under tmux, with nothing else started."""

import re
import shlex
import subprocess
import sys

import pytest
from support import BLOCKLINE, POSTS, free_port, need, wait_for

from stations.register_lock import running


class Terminals:
    def __init__(self, sandbox):
        self.sandbox, self.socket = sandbox, sandbox.folder / "tmux"

    def tmux(self, *args):
        command = [need("tmux"), "-u", "-S", self.socket, "-f", "/dev/null", *args]
        return subprocess.run(command, env=self.sandbox.env, capture_output=True, text=True).stdout

    def open(self, name, *args, before=""):
        command = f"{before} {shlex.join([*BLOCKLINE, *args])}; echo exit $?; read -r _"
        self.tmux("new-session", "-d", "-s", name, "-x", "80", "-y", "24", command)

    def screen(self, name, *options):
        return self.tmux("capture-pane", "-p", "-J", "-t", name, *options)

    def sees(self, name, text):
        try:
            wait_for(lambda: text in self.screen(name))
        except AssertionError:
            pytest.fail(f"no {text!r} on:\n{self.screen(name)}")

    def press(self, name, *keys):
        self.tmux("send-keys", "-t", name, *keys)


@pytest.fixture
def terminals(sandbox):
    terminals = Terminals(sandbox)
    yield terminals
    terminals.tmux("kill-server")
    wait_for(lambda: not any(running(sandbox.state / "1902", name) for name in (*POSTS, "host")))


@pytest.mark.slow
def test_three_terminals_pass_a_train_and_one_is_closed_and_opened_again(terminals, sandbox):
    sees, press = terminals.sees, terminals.press
    terminals.open("palezieux", "post", "palezieux")
    terminals.open("corberon", "post", "Corbéron", before="NO_COLOR=1")
    terminals.open("chexbres", "post", "chexbres", "--lang", "fr")

    def connected(name):
        screen = terminals.screen(name)
        return "×1" in screen and "✕" not in screen

    wait_for(lambda: all(map(connected, POSTS)))
    press("palezieux", "speed 1000", "Enter", "F2", "open even", "Enter")
    sees("palezieux", "Put the even winch back")
    press("palezieux", "F5", "1", "2", "3")
    sees("corberon", "answer Palézieux with bell 2")
    assert "░░░░░░░░" in terminals.screen("corberon")
    assert not re.search(r"\x1b\[[0-9;]*[34]8;", terminals.screen("corberon", "-e"))

    terminals.tmux("kill-session", "-t", "corberon")
    sees("chexbres", "Pas de courant du Corbéron")
    wait_for(lambda: not running(sandbox.state / "1902", "corberon"))
    terminals.open("corberon", "post", "corberon")
    sees("corberon", "answer Palézieux with bell 2")
    wait_for(lambda: "✕" not in terminals.screen("corberon"))
    press("corberon", "3", "1", "F5")
    sees("corberon", "contact white")
    press("corberon", "1", "2", "4")
    sees("chexbres", "Votre voyant est rouge")
    press("chexbres", "ring corberon 2", "Enter", "open pair", "Enter")
    sees("chexbres", "contact blanc")
    press("chexbres", "close pair", "Enter", "block pair", "Enter")
    wait_for(lambda: "════" not in terminals.screen("corberon"))  # no section is blocked
    sandbox.do("expect train 12 arrived")
    press("chexbres", "C-q")
    sees("chexbres", "exit 0")


def test_play_brings_a_train_unasked_and_says_that_puidoux_was_chexbres(terminals):
    terminals.open("you", "play", "puidoux", "--speed", "200")
    terminals.sees("you", "For the frame at")
    terminals.sees("you", "open the odd signal")
    terminals.press("you", "quit", "Enter")
    terminals.sees("you", "exit 0")


def test_without_a_broker_the_panel_ends_with_one_sentence(terminals):
    broker = f"mqtt://127.0.0.1:{free_port()}"
    terminals.open("you", "post", "corberon", "--broker", broker, "--wait", "0")
    terminals.sees("you", "exit 3")
    said, _ = terminals.screen("you").strip().splitlines()
    assert said.startswith("No broker answers")


def test_without_a_terminal_a_post_is_headless_and_play_says_why_not(sandbox):
    broker = f"mqtt://127.0.0.1:{free_port()}"
    post = ["post", "corberon", "--broker", broker, "--wait", "0"]
    child = sandbox.spawn([sys.executable, "-X", "importtime", *BLOCKLINE[1:], *post])
    assert child.wait(60) == 3
    assert "stations.runtime" in child.log.read_text()
    assert "textual" not in child.log.read_text()
    done = sandbox.run("play", "corberon")
    assert (done.returncode, "needs a terminal" in done.stderr) == (2, True)
