"""Passwords, topic rights and certificates, on both brokers."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from support import free_port, need, wait_for

from blockline.cli import app, host
from broker.address import Address


def url(sandbox, user):
    return (sandbox.state / "1902" / "access" / f"{user}.url").read_text().strip()


def login(sandbox, user):
    address = Address.parse(url(sandbox, user))
    return ["-p", str(sandbox.port), "-u", user, "-P", address.password]


@pytest.fixture
def guarded(sandbox, broker):
    """A line whose broker asks for passwords, with Palézieux and Corbéron at work."""
    sandbox.port = free_port()
    if broker == "embedded":
        sandbox.host(broker, "--passwords")
    else:
        assert sandbox.run("passwords", "--broker", f"127.0.0.1:{sandbox.port}").returncode == 0
        access = sandbox.state / "1902" / "access"
        sandbox.mosquitto(
            f"password_file {access}/mosquitto.passwords\nacl_file {access}/mosquitto.acl"
        )
        sandbox.start("host", BLOCKLINE_BROKER=url(sandbox, "host"))
    for post in ("palezieux", "corberon"):
        sandbox.start("post", post, BLOCKLINE_BROKER=url(sandbox, post))
    sandbox.env["BLOCKLINE_BROKER"] = url(sandbox, "instructor")
    wait_for(lambda: sandbox.call("do", "expect palezieux wire 1 live").returncode == 0)
    return sandbox


def test_a_post_writes_only_its_own_topics_and_passwords_stay_private(guarded):
    sandbox = guarded
    for wrong in ("", "corberon:guess@"):
        done = sandbox.run("status", "--broker", f"mqtt://{wrong}127.0.0.1:{sandbox.port}")
        assert (done.returncode, "refused the user or password" in done.stderr) == (3, True)
    topics = ["-t", "blockline/1902/+/+", "-t", "blockline/1902/+/wire/#"]
    heard = sandbox.spawn([need("mosquitto_sub"), *login(sandbox, "instructor"), "-v", *topics]).log
    wait_for(lambda: "presence" in heard.read_text())
    for user, topic, payload in [
        ("corberon", "palezieux/command", "open even"),
        ("corberon", "palezieux/state", "forged"),
        ("corberon", "host/command", "cut palezieux corberon"),
        ("corberon", "chexbres/wire/corberon/even", "forged"),
        ("instructor", "corberon/wire/palezieux/even", "forged"),
        ("corberon", "corberon/ask", '{"id": "x", "command": "cut palezieux corberon"}'),
        ("corberon", "corberon/command", "open odd"),
    ]:
        publish = [need("mosquitto_pub"), *login(sandbox, user), "-t", f"blockline/1902/{topic}"]
        subprocess.run([*publish, "-m", payload, *["-r"] * topic.endswith("state")], timeout=20)
    sandbox.do("until corberon arm odd clear")
    sandbox.do("expect palezieux arm even stop")
    sandbox.do("expect palezieux wire 1 live")
    assert "forged" not in heard.read_text()
    late = [
        need("mosquitto_sub"),
        *login(sandbox, "host"),
        "-C",
        "1",
        "-t",
        "blockline/1902/palezieux/state",
    ]
    assert json.loads(subprocess.run(late, capture_output=True, timeout=20).stdout)["format"] == 1

    passwords = [
        Address.parse(url(sandbox, user)).password for user in ("host", "palezieux", "instructor")
    ]
    ours = [child.pid for child in sandbox.children if "blockline" in child.args]
    family = subprocess.run(
        [
            "ps",
            "-ww",
            "-o",
            "args",
            "-p",
            ",".join(map(str, ours)),
            "--ppid",
            ",".join(map(str, ours)),
        ],
        capture_output=True,
        text=True,
    ).stdout
    logs = "".join(log.read_text() for log in sandbox.folder.rglob("*.log"))
    assert "corberon" in family and not [word for word in passwords if word in family + logs]
    assert {
        file.stat().st_mode & 0o077 for file in (sandbox.state / "1902" / "access").iterdir()
    } == {0}


@pytest.mark.parametrize(
    ("args", "passwords"),
    [
        ("", False),
        ("--listen 127.0.0.1:1", False),
        ("--listen 0.0.0.0:1", True),
        ("--listen [::]:1", True),
        ("--listen 0.0.0.0:1 --open-access", False),
    ],
)
def test_beyond_loopback_open_access_must_be_asked_for(monkeypatch, tmp_path, args, passwords):
    asked = []
    monkeypatch.setattr(
        "blockline.host.serve.serve", lambda place, settings, tell: asked.append(settings)
    )
    monkeypatch.setattr(host, "run_async", lambda work, interrupted: None)
    app(["host", "--state", str(tmp_path), *args.split()], standalone_mode=False)
    assert asked[0].passwords == passwords


def certificate(folder: Path, name: str, subject: str):
    files = folder / f"{name}.pem", folder / f"{name}.key"
    key = [
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:prime256v1",
        "-nodes",
        "-keyout",
        files[1],
    ]
    names = ["-subj", f"/CN={name}", "-addext", f"subjectAltName={subject}"]
    subprocess.run(
        [need("openssl"), "req", "-x509", *key, *names, "-out", files[0]],
        check=True,
        capture_output=True,
    )
    return files


def test_mqtts_verifies_the_certificate_and_its_name(sandbox, broker):
    (cert, key), (other, _) = (certificate(sandbox.folder, name, "IP:127.0.0.1") for name in "ab")
    sandbox.port = free_port()
    secure = ["--broker", f"mqtts://127.0.0.1:{sandbox.port}"]
    if broker == "embedded":
        sandbox.start("host", "--listen", sandbox.port, "--cert-file", cert, "--key-file", key)
    else:
        sandbox.mosquitto(f"allow_anonymous true\ncertfile {cert}\nkeyfile {key}")
        sandbox.start("host", *secure, "--ca-file", cert)
    wait_for(
        lambda: sandbox.call("status", "--post", "host", *secure, "--ca-file", cert).returncode == 0
    )
    misnamed = ["--broker", f"mqtts://localhost:{sandbox.port}", "--ca-file", cert]
    for args in (secure, [*secure, "--ca-file", other], misnamed):
        done = sandbox.run("status", *args)
        assert (done.returncode, "cannot be verified" in done.stderr) == (3, True), done.stderr


def test_only_the_instructor_can_reset_the_line(guarded):
    sandbox = guarded
    sandbox.do("palezieux block even")
    done = sandbox.run("reset", "--yes", BLOCKLINE_BROKER=url(sandbox, "corberon"))
    assert (done.returncode, "Only the instructor" in done.stderr) == (1, True)
    heard = sandbox.spawn(
        [need("mosquitto_sub"), *login(sandbox, "instructor"), "-v", "-t", "blockline/1902/host/#"]
    ).log
    life = wait_for(lambda: re.search(r'presence .*"life":"(\w+)"', heard.read_text()))[1]
    for topic in ("host/command", "corberon/ask"):
        request = json.dumps({"command": f"reset {life}", "id": topic})
        publish = [
            need("mosquitto_pub"),
            *login(sandbox, "corberon"),
            "-t",
            f"blockline/1902/{topic}",
        ]
        subprocess.run([*publish, "-m", request], check=True, timeout=20)
    wait_for(lambda: re.search('answer/corberon .*"ok":false', heard.read_text()))
    sandbox.do("expect palezieux window 1 red")
    assert sandbox.run("reset", "--yes").returncode == 0
    sandbox.do("expect palezieux window 1 white")
