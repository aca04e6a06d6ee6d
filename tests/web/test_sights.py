"""What an enthusiast looks for: the forms, the lineside, and the inside of the instrument."""

import pytest
from playwright.async_api import expect
from test_web import start_web
from test_web_browser import faults_by_axe, part

pytestmark = pytest.mark.slow


async def test_a_bulletin_has_its_counterfoil_and_prints_alone(sandbox, visit):
    page = await visit(start_web(sandbox, "--start-line")[1]["/post/chexbres"])
    for step in ("manual chexbres", "train 11 odd", "chexbres bulletin odd"):
        sandbox.do(step)
    await page.get_by_role("link", name="Bulletin 1 (form 783b)").click()
    leaves = page.locator(".form section")
    await expect(leaves).to_contain_text(["COUNTERFOIL No. 1", "BULLETIN No. 1"])
    assert await faults_by_axe(page) == []
    await page.emulate_media(media="print")
    await expect(page.locator("main")).to_be_hidden()
    await expect(leaves.last).to_be_visible()
    assert sandbox.call("bulletin", "chexbres").stdout.count("Train 11 may pass signal odd") == 2
    assert (await page.request.get(f"{page.url}/bulletin/2")).status == 404


async def test_the_inside_moves_with_the_far_crank(sandbox, visit):
    page = await visit(start_web(sandbox, "--start-line")[1]["/post/corberon"])
    await part(page, "Look inside").click()
    why, rod = page.locator(".why"), page.locator("[data-end=entry] .rod")
    await expect(rod).to_have_css("transform", "none")
    sandbox.do("manual all")
    sandbox.do("palezieux block even 3")
    await expect(why).to_contain_text("together: 3 of 8")
    await expect(page.locator("[data-end=entry] .armature")).to_have_css("--turns", "3")
    for end in ("entry", "exit"):
        await expect(page.locator(f"[data-end={end}] .wheel-of-teeth")).to_have_css(
            "--sector", "0.375"
        )
    sandbox.do("palezieux block even")
    await expect(why).to_contain_text("Only current from Corbéron")
    await expect(rod).not_to_have_css("transform", "none")
    assert await faults_by_axe(page) == []
    sandbox.do("corberon release even")
    sandbox.do("corberon block even")
    await expect(why).to_contain_text("from Palézieux to Corbéron is free")


async def test_1938_iii_5c_the_light_signal_is_dark_when_switched_off(sandbox, visit):
    sandbox.env["BLOCKLINE_LINE"] = "1938"
    page = await visit(start_web(sandbox, "--start-line")[1]["/post/puidoux"])
    signal = page.locator(".signal:has(.lens)")
    await expect(signal.locator(".lens")).to_have_count(4)
    for steps, aspect in (
        ("route a set; open A", "clear"),
        ("close A", "stop"),
        ("light off", "dark"),
    ):
        for step in f"manual; {steps}".split("; "):
            sandbox.do(f"puidoux {step}")
        await expect(signal).to_have_attribute("data-value", aspect)


async def test_1917_art_1_the_control_bell_sounds_as_the_hipp_disc_turns(sandbox, visit):
    sandbox.env["BLOCKLINE_LINE"] = "1917"
    page = await visit(start_web(sandbox, "--start-line")[1]["/post/puidoux"])
    await part(page, "Take over").click()
    await part(page, "Route a").click()
    assert await page.evaluate("pitches.size") == 0
    sandbox.do("puidoux open A")
    await expect(page.locator(".signal:has(.hipp)")).to_have_attribute("data-value", "clear")
    await page.wait_for_function("() => pitches.has(2093)")
