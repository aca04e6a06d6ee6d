"""A kiosk of real processes. The server runs in the test, so that its waits can be shortened."""

import asyncio
import re

import pytest
from test_web import status

from blockline.cli.options import find_site
from blockline.web import kiosk, say
from blockline.web.access import Mode
from blockline.web.serve import Offer, serve
from broker.address import Address
from broker.link import stop
from tools.pages import visiting


@pytest.fixture
async def links(tmp_path):
    told, offer = asyncio.Queue(), Offer(Address("127.0.0.1", 0), mode=Mode.KIOSK, start_line=True)
    server = asyncio.create_task(serve(find_site("1902", tmp_path), offer, told.put_nowait))
    found = {}
    while "/instructor" not in found:
        link = re.match(r"http://[^/]+([^\s?]*)\S*", await asyncio.wait_for(told.get(), 60))
        found[link[1]] = link[0]
    yield found
    await stop([server])


def post(name, **readings):
    return lambda shown: (shown["posts"].get(name) or {}).items() >= readings.items()


def out(shown):
    return [t for t in shown.get("trains", {}).get("trains", ()) if t["status"] != "arrived"]


async def test_the_staffs_commands_are_refused_and_a_post_left_alone_is_relieved(
    links, monkeypatch
):
    home = links["/"]
    assert [(await status(home + path))[0] for path in ("instructor", "qr/0.svg")] == [403, 403]
    assert (await status(home + "learn"))[0] == 404
    token = links["/instructor"].partition("?")[2]
    assert "<svg" in (await status(f"{home}qr/0.svg?{token}"))[1]
    async with visiting(links["/post/corberon"]) as page:
        assert token not in str(page.shown)
        await page.until(lambda shown: len(out(shown)) == 2)  # unasked
        assert await page.ask("begin") == "ok"
        await page.until(lambda shown: post("corberon", keeper="manual")(shown))
        for paperwork in ("bulletin even", "night", "advise even", "resume"):
            assert await page.ask(paperwork) == str(say("for-staff"))
        for other in ("pause", "speed 1", "call even", "acknowledge", "fault away", "reset"):
            assert other.split()[0] in await page.ask(other)
        assert await page.ask("ring chexbres 3 even") == "ok"
        async with visiting(f"{links['/post/corberon']}?{token}") as staff:
            assert await staff.ask("speed 2") == "ok"
        monkeypatch.setattr(kiosk, "ALONE", 0.5)
        await page.until(post("corberon", keeper="auto"))


async def test_a_broken_seal_leads_to_an_incident_and_a_fresh_line(links, monkeypatch):
    monkeypatch.setattr(kiosk, "ON_SHOW", 1.0)
    async with visiting(links["/post/corberon"]) as page:
        async with visiting(links["/instructor"]) as staff:
            await staff.ask("speed 5")
        await page.ask("begin")
        await page.until(lambda shown: shown["posts"]["corberon"]["window"]["1a"] == "red")
        assert [await page.ask(step) for step in ("release even", "block even")] == ["ok"] * 2
        await page.until(lambda shown: shown["clock"]["speed"] == kiosk.HURRY)
        monkeypatch.setattr(kiosk, "ALONE", 0.0)  # to watch is not to be away
        await page.until(lambda shown: shown["incidents"])
        assert "Corbéron broke the seal" in " ".join(page.shown["incidents"][0])
        await page.until(lambda shown: not shown["incidents"])
        await page.until(post("corberon", seal={"even": "intact", "odd": "intact"}))
        await page.until(post("palezieux", keeper="auto"))
        assert page.shown["clock"]["speed"] == 5


@pytest.mark.slow
async def test_a_broken_seal_takes_no_post_from_another_visitor(links):
    async with visiting(links["/post/corberon"]) as one, visiting(links["/post/palezieux"]) as two:
        await one.ask("begin")
        await one.until(lambda shown: shown["posts"]["corberon"]["window"]["1a"] == "red")
        await two.ask("begin")
        for step in ("release even", "block even", "ring chexbres 3 even"):
            assert await one.ask(step) == "ok"
        assert one.shown["posts"]["corberon"]["slip"]
        assert (two.shown["kiosk"]["vacant"], two.shown["clock"]["speed"]) == (False, 1)


@pytest.mark.slow
async def test_a_standstill_is_ended_and_full_registers_are_begun_again(links, monkeypatch):
    async with visiting(links["/instructor"]) as staff:
        for step in ("manual all", "speed 1000"):
            await staff.ask(step)
        monkeypatch.setattr(kiosk, "ALONE", 1e9)
        await staff.until(post("palezieux", keeper="manual"))
        await staff.until(post("palezieux", keeper="auto"))
        await staff.ask("pause")
        monkeypatch.setattr(kiosk, "RENEW_AT", 0)
        await staff.until(lambda shown: not shown["clock"])
        monkeypatch.undo()
        await staff.until(lambda shown: shown["clock"] and any(t["kmh"] for t in out(shown)))
        assert staff.shown["clock"]["speed"] == 1
