"""The web server as a program meets it: who is let in, and what each page may ask."""

import json
import os
import re
import signal
import stat
import sys
from collections import defaultdict
from contextlib import suppress
from itertools import product

import aiohttp
import pytest
from support import ROOT, free_port, register, wait_for

from blockline.cli.options import find_site
from blockline.web import menus, say
from blockline.web.access import Gate
from blockline.web.serve import gate_for
from broker.address import Address
from protocol.errors import BadInput
from protocol.i18n import LANGUAGES, sentences, typed_command
from protocol.line.load import built_in, load_line
from protocol.parsers import keeper_parser
from tools.kiosk_soak import descendants
from tools.pages import visiting


def start_web(sandbox, *args, port=0):
    """The server, and the links that it prints, by their page."""
    child = sandbox.start("web", "--listen", f"127.0.0.1:{port}", *args)
    wait_for(
        lambda: re.search("/instructor|/teacher", child.log.read_text()) or child.poll() is not None
    )
    found = re.findall(r"http://[^:]+(:\d+)(/[^\s?]*)(\S*)", child.log.read_text())
    assert found, child.log.read_text()
    return child, {page: f"http://127.0.0.1{port}{page}{token}" for port, page, token in found}


async def status(url, **headers):
    async with aiohttp.request("GET", url, headers=headers) as answer:
        return answer.status, await answer.text()


async def test_on_loopback_only_this_machines_own_pages_get_in(sandbox):
    child, links = start_web(sandbox)
    home = links["/"]
    assert json.loads((await status(f"{home}health"))[1]) == {"ok": True, "broker": False}
    assert (await status(f"{home}post/CORBÉRON", Origin=home[:-1]))[0] == 200
    code, text = await status(f"{home}post/<corberom>")
    assert (code, "&lt;corberom&gt;" in text, "Did you mean" in text) == (404, True, True)
    assert (await status(f"{home}static/..%2Fserver.py"))[0] == 404
    assert (await status(home, Host="elsewhere.test"))[0] == 403
    async with aiohttp.ClientSession() as session:
        for origin in ("http://elsewhere.test", "null", "http://127.0.0.1:1"):
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await session.ws_connect(links["/instructor"], origin=origin)
        for junk in ("{", '{"id": 1}', json.dumps({"id": 1, "command": "x" * 500})):
            async with session.ws_connect(home) as socket:
                await socket.send_str(junk)
                async for _ in socket:
                    pass
                assert socket.close_code == aiohttp.WSCloseCode.UNSUPPORTED_DATA
    busy = sandbox.run("web", "--listen", home[7:-1])
    assert (busy.returncode, "already in use" in busy.stderr) == (2, True)
    child.terminate()
    assert (child.wait(10), "Traceback" in child.log.read_text()) == (0, False)


async def test_a_token_works_its_own_page_and_outlasts_a_restart(sandbox):
    args, port = ("--public-host", "museum.test"), free_port()
    child, links = start_web(sandbox, *args, "--start-line", port=port)
    home, own = links["/"].partition("?")[0], links["/post/palezieux"]
    token = own.partition("?")[2]
    code, text = await status(home)
    assert (code, "web.tokens" in text) == (403, True)
    assert (await status(f"{home}health"))[0] == 200
    assert (await status(own, Host=f"museum.test:{port}"))[0] == 200
    assert (await status(own, Host=f"elsewhere.test:{port}"))[0] == 403
    for path, wanted in (("", 200), ("post/corberon", 403), ("instructor", 403)):
        assert (await status(f"{home}{path}?{token}"))[0] == wanted
    assert (await status(f"{home}?token=é"))[0] == 403

    async with visiting(f"{own}&lang=fr") as page:
        assert [await page.ask(c) for c in ("manual", "pause", "call odd", "open even")] == [
            "ok"
        ] * 4
        assert "déjà" in await page.ask("open even")
        for forbidden in ("treadle even", "fault away", "cut palezieux corberon", "kill broker"):
            assert forbidden.split()[0] in await page.ask(forbidden)
        assert "corberon" in await page.ask("corberon open even")
    async with visiting(links["/"]) as page:
        assert await page.ask("call even") == str(say("only-looking"))
    async with visiting(links["/instructor"]) as page:
        for step in ("expect palezieux arm even clear", "expect corberon arm even stop"):
            assert await page.ask(step) == "ok"
        assert await page.ask("cut palezieux corberon") == "ok"

    child.terminate()
    child.wait()
    assert stat.S_IMODE((sandbox.state / "1902" / "web.tokens").stat().st_mode) == 0o600
    assert start_web(sandbox, *args, port=port)[1] == links


@pytest.mark.parametrize(
    ("host", "on_loopback", "beyond"),
    [
        ("localhost:8902", True, True),
        ("[::1]:8902", True, True),
        ("192.0.2.7:8902", False, True),
        ("MUSEUM.test", False, True),
        ("localhost.elsewhere.test", False, False),
        ("elsewhere.test@localhost", False, False),
        ("localhost:x", False, False),
        ("", False, False),
    ],
)
def test_host_names(line, host, on_loopback, beyond):
    assert Gate(line).knows(host) == on_loopback
    assert Gate(line, {}, ["museum.test"]).knows(host) == beyond


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "museum.test"])
def test_beyond_loopback_nothing_opens_without_a_token(tmp_path, host):
    assert gate_for(find_site("1902", tmp_path), Address(host, 8902), ()).opens("") == []


def test_demo_opens_the_line_view(sandbox):
    browser = sandbox.folder / "browser"
    browser.write_text(f"""#!{sys.executable}
import asyncio, pathlib, sys, aiohttp
async def watch():
    async with aiohttp.ClientSession() as session, session.ws_connect(sys.argv[1]) as socket:
        with pathlib.Path("seen").open("w", buffering=1) as seen:
            async for message in socket:
                print(message.data, file=seen)
asyncio.run(watch())
""")
    browser.chmod(0o700)
    done = sandbox.run("demo", "--web", "--speed", "1000", BROWSER=str(browser))
    assert done.returncode == 0, done.stderr
    assert "Train 12 starts from" in (sandbox.folder / "seen").read_text()


@pytest.mark.parametrize("name", built_in())
def test_every_fault_on_the_menu_is_worded(name):
    menu = menus.fault_menu(load_line(name), ["11"], True, "fr")
    assert menu
    assert [fault["begin"] for fault in menu if fault["text"] == fault["begin"]] == []


def test_the_scripts_use_only_sentences_that_exist():
    scripts = "".join(f.read_text() for f in (ROOT / "blockline/web/static").glob("*.js"))
    keys = set(re.findall(r'say\("([\w-]+)"', scripts))
    assert keys
    assert [key for key in keys if not say.has(key)] == []


@pytest.mark.parametrize("lang", LANGUAGES)
def test_on_a_page_no_refusal_names_a_command_to_type(lang):
    named = {"signal": "even", "which": "a", "name": "5b"}
    line, tried = load_line("1938"), 0
    for key, text in sentences("post", "en").items():
        if not (key.startswith("refused-") and (typed := re.search(r": ([^.,;:]+)[.,]", text))):
            continue
        for post, which in product(line.posts.values(), ("a", "A", "5b")):
            values = defaultdict(str, named | {"which": which})
            with suppress(BadInput):
                command = keeper_parser(line, post).parse(
                    tuple(typed[1].format_map(values).split())
                )
                said = f"Locked: {typed_command(command, lang)}."
                assert menus.by_hand(line, post, said, lang) != said
                tried += 1
    assert tried > 20


async def test_a_line_that_dies_is_said_to_be_down_and_is_started_again(sandbox):
    child, links = start_web(sandbox, "--start-line")
    sandbox.do("call even")  # in the same state folder, the other commands find it
    assert sandbox.call("status").returncode == 0
    wait_for(lambda: "open even" in register(sandbox, "palezieux"))
    async with visiting(links["/"]) as page:
        assert await page.ask("pause") != "ok"
        sandbox.do("pause")
        for pid in descendants(child.pid):
            os.kill(pid, signal.SIGKILL)
        await page.until(lambda shown: not shown["clock"])
        code, text = await status(links["/"] + "health")
        assert (code, "host" in json.loads(text)["down"]) == (503, True)
        await page.until(lambda shown: shown["clock"] and all(shown["posts"].values()))
        assert page.shown["clock"]["paused"]
        assert (await status(links["/"] + "health/line"))[0] == 200
    assert "open even" in register(sandbox, "palezieux")
    assert sandbox.call("graph", "graph.svg").returncode == 0


async def test_the_instructor_removes_waiting_trains_but_none_that_has_left(sandbox):
    _, links = start_web(sandbox, "--start-line")
    async with visiting(links["/instructor"]) as page:
        for step in ("manual all", "train 2 even", "train 4 even", "train 6 even"):
            await page.ask(step)
        await page.until(lambda shown: "yet to let it by" in str(shown["held"]))
        steps = ["cancel train 4", "cancel train 2", "auto all", "until corberon window 1a red"]
        assert [await page.ask(step) for step in steps] == ["ok"] * len(steps)
        assert [train["train"] for train in page.shown["trains"]["trains"]] == ["6"]
        assert "already left" in await page.ask("cancel train 6")


@pytest.mark.parametrize(
    ("post", "signal", "part"), [("puidoux", "A", "crank A"), ("corberon", "odd", "winch odd")]
)
def test_a_refusal_names_the_part_as_that_post_calls_it(post, signal, part):
    line = load_line("1917")
    said = menus.by_hand(line, line.posts[post], f"Locked: close {signal}.", "en")
    assert said == f"Locked: press {part}."
