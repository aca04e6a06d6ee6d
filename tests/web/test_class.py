"""A class: names, isolation, limits, and results that outlast the server."""

import asyncio
import csv
import json
from contextlib import AsyncExitStack

import aiohttp
import pytest
from support import free_port
from test_web import start_web, status

from blockline.cli.options import find_site
from blockline.web import say
from blockline.web.school.roll import MOST_PUPILS, Roll
from protocol.errors import Refused
from tools.pages import at_stage, briefed, visiting


@pytest.mark.slow
async def test_pupils_sit_what_is_set_each_on_a_line_of_their_own(sandbox):
    port = free_port()
    server, links = start_web(sandbox, "--class", port=port)
    learn, names = links["/learn"], {"one": "=1+1 <b>", "two": "=1+1 <b>"}
    results = links["/teacher"].replace("?", "/results.csv?")
    for closed in (links["/teacher"], results):
        assert (await status(closed.partition("?")[0]))[0] == 403
    async with visiting(links["/teacher"]) as teacher:
        assert "exam-1" in await teacher.ask("set exan-1")
        assert await teacher.ask("set exam-1 corberon 6112") == "ok"
        for cookie, name in names.items():
            async with visiting(learn, cookie) as page:
                assert await page.ask("begin") == str(say("name-first"))
                for unfit in ("", "\N{ZERO WIDTH JOINER}", "x" * 41):
                    assert "1 to 40" in await page.ask(f"name {unfit}")
                assert await page.ask(f"name {name}") == "ok"
                await briefed(page)
        async with visiting(learn, "one") as one, visiting(learn, "two") as two:
            for page in (one, two):
                await page.ask("begin")
                await page.until(at_stage("working"))
            assert await one.ask("open even") == "ok"
            assert await two.ask("pause") == "ok"
            await one.until(lambda shown: shown["posts"]["corberon"]["bell"]["1a"] == "1")
            assert two.shown["posts"]["corberon"]["winch"]["even"] == "stop"
            assert list(one.shown["posts"]) == ["corberon"]
            assert one.shown["posts"]["corberon"]["duties"] == []
            seen = json.dumps(one.shown | {"plan": one.shown["plan"] | {"words": ""}})
            assert [word for word in ("6112", "forgot ", "forgets", "token") if word in seen] == []
            for other in (
                "auto",
                "speed 100",
                "palezieux block even",
                "free",
                "back",
                "leave",
                "take exam-1",
            ):
                assert await one.ask(other) != "ok"

        # With no page open the clock stands, and a new page finds all as it was left.
        await teacher.until(lambda shown: all(pupil["paused"] for pupil in shown["pupils"]))
        async with visiting(learn, "one") as one, visiting(learn, "two") as two:
            assert one.shown["posts"]["corberon"]["winch"]["even"] == "clear"
            assert [page.shown["clock"]["paused"] for page in (one, two)] == [False, True]
            for page in (one, two):
                await page.ask("hand-in")
        await teacher.until(lambda shown: len(shown["results"]) == 2)
    async with visiting(learn, "one") as one:
        assert "6112" in one.shown["learning"]["debrief"]["title"]
    graph = f"{learn}/graph.svg"
    assert (await status(graph, Cookie="blockline-pupil=one"))[0] == 200
    assert (await status(graph, Cookie="blockline-pupil=three"))[0] == 404

    async with visiting(learn, "three") as page:
        await page.ask("name Cut short")
        await briefed(page)
    async with visiting(learn, "three") as page:
        await page.ask("begin")
        await page.until(at_stage("working"))
        server.terminate()
    server.wait()
    start_web(sandbox, "--class", port=port)
    rows = csv.DictReader((await status(results))[1].removeprefix("\ufeff").splitlines())
    assert [(row["name"], row["drill"], row["seed"], row["passed"]) for row in rows] == [
        ("'=1+1 <b>", "exam-1", "6112", "False"),
        ("'=1+1 <b> (2)", "exam-1", "6112", "False"),
    ]


async def test_too_many_commands_or_pages_are_refused_in_words(sandbox):
    learn = start_web(sandbox, "--class")[1]["/learn"]
    async with AsyncExitStack() as stack:
        page = await stack.enter_async_context(visiting(learn, "one"))
        answers = await asyncio.gather(*(page.ask("name Ada") for _ in range(70)))
        assert (answers[0], str(say("too-fast", 20)) in answers) == ("ok", True)
        for _ in range(3):
            await stack.enter_async_context(visiting(learn, "one"))
        with pytest.raises(aiohttp.WSServerHandshakeError, match="429") as refused:
            await stack.enter_async_context(visiting(learn, "one"))
        assert "Refresh" in refused.value.headers


def test_a_full_class_takes_a_pupil_only_when_one_has_long_been_gone(tmp_path):
    roll = Roll(find_site("1902", tmp_path), True, print)
    pupils = [roll.enrol(str(number), "Ada") for number in range(MOST_PUPILS)]
    with pytest.raises(Refused, match="100 pupils"):
        roll.enrol("late", "Bob")
    pupils[3].left -= 3600
    assert roll.enrol("late", "Bob").name == "Bob"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--kiosk", "--start-line"),
        ("--class --kiosk", "--kiosk"),
        ("--class --start-line", "--class"),
    ],
)
def test_options_that_do_not_go_together(sandbox, options, cause):
    done = sandbox.call("web", *options.split())
    assert (done.returncode, cause in done.stderr) == (2, True)
