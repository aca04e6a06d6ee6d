"""Real processes for tests: on loopback, on free ports, and ended by their own handles."""

import io
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from functools import partial
from itertools import count
from pathlib import Path
from unittest.mock import patch

import pytest

import blockline

ROOT = Path(__file__).parent.parent
BLOCKLINE = [sys.executable, "-P", "-m", "blockline"]
POSTS = ("palezieux", "corberon", "chexbres")
_PORTS = count(os.getpid())  # so that two runs at once start apart


def need(program):
    """The program's path. Without it the test is skipped, which fails CI."""
    found = shutil.which(program, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    return found or pytest.skip(f"{program} is not installed")


def free_port():
    """Not one that the system hands out, or any connection could take it before it is used."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 20
    for _ in range(1000):
        port = 12000 + 1000 * worker + next(_PORTS) % 1000
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    pytest.fail("no port is free")


def wait_for(condition, timeout=40):
    deadline = time.monotonic() + timeout
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.03)
    return found


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Sandbox:
    """One test's state folder and processes. `env` goes to every command."""

    def __init__(self, folder):
        self.folder, self.children, self.port = folder, [], None
        self.state = folder / "state"
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("BLOCKLINE_")}
        self.env |= {"BLOCKLINE_STATE": str(self.state), "BLOCKLINE_LANG": "en"}

    def run(self, *args, timeout=120, **env):
        """Run `blockline` to its end."""
        done = subprocess.run(
            [*BLOCKLINE, *map(str, args)],
            env=self.env | env,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=timeout,
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def call(self, *args):
        """Like `run`, without the cost of a new process: for looking at the line and working it."""
        out, err, args = io.StringIO(), io.StringIO(), list(map(str, args))
        with (
            patch.dict(os.environ, self.env, clear=True),
            chdir(self.folder),
            redirect_stdout(out),
            redirect_stderr(err),
            ThreadPoolExecutor(1) as thread,  # the test may have an event loop of its own
        ):
            code = thread.submit(blockline.main, args).result()
        return subprocess.CompletedProcess(args, code, out.getvalue(), err.getvalue())

    def do(self, step):
        done = self.call("do", *step.split())
        assert done.returncode == 0, done.stderr
        return done.stdout

    def spawn(self, command, **env):
        """Start any program. What it prints is in `child.log`."""
        log = self.folder / f"child-{len(self.children)}.log"
        with log.open("wb") as out:
            child = subprocess.Popen(
                list(map(str, command)),
                env=self.env | env,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=out,
            )
        child.log = log
        self.children.append(child)
        return child

    def start(self, *args, **env):
        """Start `blockline` in the background."""
        return self.spawn([*BLOCKLINE, *args], **env)

    def mosquitto(self, settings="allow_anonymous true"):
        """Start Mosquitto, again on the same port if it ran before, and point commands at it."""
        self.port = self.port or free_port()
        conf = self.folder / "mosquitto.conf"
        user = "user root\n" if os.geteuid() == 0 else ""  # to read the test's private files
        conf.write_text(f"{user}listener {self.port} 127.0.0.1\nset_tcp_nodelay true\n{settings}\n")
        child = self.spawn([need("mosquitto"), "-c", conf])
        wait_for(lambda: listening(self.port))
        self.env["BLOCKLINE_BROKER"] = f"mqtt://127.0.0.1:{self.port}"
        return child

    def host(self, broker="embedded", *args):
        """Start a host on the embedded broker or on Mosquitto. Either listens on `port`."""
        if broker == "mosquitto":
            self.mosquitto()
        else:
            self.port = self.port or free_port()
            args = ("--listen", f"127.0.0.1:{self.port}", *args)
        child = self.start("host", *args)
        wait_for(lambda: self.call("status", "--post", "host").returncode == 0)
        return child

    def posts(self, *args, names=POSTS):
        """Start headless posts, and wait until they answer."""
        children = {name: self.start("post", name, "--headless", *args) for name in names}

        def answers(name):
            for child in children.values():
                assert child.poll() is None, child.log.read_text("utf-8", "replace")
            return self.call("status", "--post", name).returncode == 0

        for name in names:
            wait_for(partial(answers, name), 120)
        self.call("status", "--post", "host")  # it answers with its clock, which opens their wires
        return children

    def close(self):
        for child in reversed(self.children):
            child.terminate()
        for child in self.children:
            try:
                child.wait(10)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()


def state(sandbox, post):
    return json.loads(sandbox.call("status", "--json", "--post", post).stdout or "{}").get(post, {})


def register(sandbox, post):
    entries = json.loads(sandbox.call("register", post, "--format", "json").stdout)["entries"]
    return [entry["words"] for entry in entries]


class Mqtt:
    """Mosquitto's own clients, and nothing of ours."""

    def __init__(self, sandbox, *topics):
        self.port = str(sandbox.port)
        filters = [word for topic in (*topics, "ready") for word in ("-t", topic)]
        self.log = sandbox.spawn([need("mosquitto_sub"), "-p", self.port, "-v", *filters]).log
        wait_for(lambda: self.publish("ready", "?") or self.log.read_bytes())

    def publish(self, topic, payload, *options):
        payload = payload if isinstance(payload, bytes) else payload.encode()
        command = [need("mosquitto_pub"), "-p", self.port, "-t", topic, "-s", *options]
        subprocess.run(command, input=payload, check=True, timeout=20)

    def heard(self, topic):
        rows = (row.partition(" ") for row in self.log.read_text(errors="replace").split("\n")[:-1])
        return [json.loads(payload) for name, _, payload in rows if name == topic]

    def last(self, topic):
        """Waits for a first message, since even a retained one comes some time after."""
        return wait_for(lambda: self.heard(topic))[-1]

    def ask(self, party, command):
        replies = f"blockline/1902/{party}/reply"
        before = len(self.heard(replies))
        self.publish(f"blockline/1902/{party}/command", command)
        return wait_for(lambda: self.heard(replies)[before:])[0]
