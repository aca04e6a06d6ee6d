"""The pages in a real Chromium, against real posts. Parts are found as a screen reader would."""

import math
import re

import pytest
from playwright.async_api import expect
from support import ROOT, free_port
from test_web import start_web

expect.set_options(timeout=20_000)
SEE_IMPULSES = """() => {
  window.seen = [];
  const note = ({ addedNodes }) => addedNodes.forEach((n) => seen.push(n.getAttribute("class")));
  new MutationObserver((changes) => changes.forEach(note))
    .observe(document.querySelector(".impulses"), { childList: true });
}"""


def part(page, name):
    return page.get_by_role("button", name=name)


async def shows(page, *labels):
    for label in labels:
        await expect(page.get_by_label(label, exact=True)).to_be_visible()


async def give(desk, *steps):
    # The page is drawn before it has heard of the line, and sends nothing until then.
    await expect(desk.get_by_role("timer")).to_contain_text(re.compile("[0-9]"))
    for step in steps:
        await desk.get_by_role("textbox").fill(step)
        await desk.keyboard.press("Enter")
        await expect(desk.get_by_role("textbox")).to_have_value("")
        await expect(desk.get_by_role("status")).to_have_text(f"Done: {step}")


async def centre(handle):
    box = await handle.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


async def wind_by_mouse(page, turns):
    hub = await centre(part(page, "Crank"))
    await page.mouse.move(hub["x"] + 45, hub["y"])
    await page.mouse.down()
    for third in range(1, 3 * turns + 1):
        angle = third * math.tau / 3
        await page.mouse.move(hub["x"] + 45 * math.cos(angle), hub["y"] + 45 * math.sin(angle))
    await page.mouse.up()


@pytest.mark.slow
async def test_a_train_is_worked_through_three_pages(sandbox, visit):
    _, links = start_web(sandbox, "--start-line")
    desk = await visit(links["/instructor"])
    await give(desk, "manual all", "pace steady", "speed 100")
    await desk.close()
    first, middle, last = [
        await visit(links[f"/post/{post}"]) for post in ("palezieux", "corberon", "chexbres")
    ]
    for page in (middle, last):
        await page.get_by_role("heading", level=1).click()  # a page is mute until it is touched

    # Palézieux, by mouse.
    await part(first, "Train to Chexbres").click()
    await part(first, "Winch even: stop").click()
    await expect(first.locator(".duties")).to_contain_text("Put the even winch back")
    await part(first, "Winch even: clear").click()
    await first.get_by_text("Bells", exact=True).click()
    await first.get_by_role("group", name="Corbéron, window 1").get_by_text("1 · train").click()
    await shows(middle, "Flap 1a, Palézieux: down")
    await expect(middle.locator("[data-heard='1a']")).to_have_text("bell 1")
    await part(first, "Blocking lever 1").click()
    await wind_by_mouse(first, 3)
    await shows(middle, "Window 1a: part")
    await expect(middle.locator("[data-shows='sector 1a']")).to_have_attribute("data-value", "3")
    await wind_by_mouse(first, 6)  # one too many, which does nothing
    await shows(first, "Window 1: red")
    await expect(first.locator(".register li", has_text="cranked")).to_contain_text(["×8"])
    await expect(part(first, "Blocking lever 1")).to_have_attribute("aria-pressed", "false")
    await expect(first.get_by_role("status")).not_to_contain_text("locked")
    await part(first, "Winch even: stop").click()
    await expect(first.get_by_role("status")).to_contain_text(re.compile("is blocked.*art. 10"))

    # Corbéron, by keyboard.
    await shows(middle, "Window 1a: red")
    await part(middle, "Bell button 1a").press("Enter")
    await part(middle, "Crank").press("Enter")
    await expect(first.locator("[data-heard='1']")).to_have_text("bell 2")
    await part(middle, "Winch even: stop").press("Space")
    await shows(middle, "Small window even: white")
    await part(middle, "Winch even: clear").press("Enter")
    await part(middle, "Flap 1a").press("Enter")
    await part(middle, re.compile("Blocking lever 1$")).press("Enter")
    await middle.keyboard.down("c")
    await shows(middle, "Window 1a: white", "Window 1: red", "Small window even: red")
    await middle.keyboard.up("c")
    await shows(first, "Window 1: white")

    # Chexbres, by touch: one finger holds the lever while another rests on the crank.
    await shows(last, "Window 1: red")
    await part(last, "Bell button 1").tap()
    await part(last, "Crank").tap()
    await part(last, "Winch even: stop").tap()
    await shows(last, "Small window even: white")
    await part(last, "Winch even: clear").tap()
    await shows(last, "Winch even: stop")
    fingers = [await centre(part(last, name)) for name in ("Blocking lever 1", "Crank")]
    screen = await last.context.new_cdp_session(last)
    await screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": fingers})
    await shows(last, "Window 1: white")
    await screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    await shows(middle, "Window 1: white", "Flap 1, Chexbres: down")
    await expect(last.locator(".register")).to_contain_text("Train 12 has gone by")
    assert await middle.evaluate("pitches.size") == 8  # two gongs of four partials


@pytest.mark.slow
async def test_pages_wait_for_the_line_and_outlive_each_loss(sandbox, visit):
    name = "<img src=x> & Co"
    (sandbox.folder / "club.toml").write_text(
        f'name = "club"\n[[post]]\nname = "{name}"\nkm = 0\n[[post]]\nname = "東京"\nkm = 2\n'
    )
    sandbox.env["BLOCKLINE_LINE"], port = "club.toml", free_port()
    server, links = start_web(sandbox, port=port)
    post = await visit(links["/post/%E6%9D%B1%E4%BA%AC"] + "?lang=fr")
    alert = post.get_by_role("alert")
    await expect(alert).to_contain_text("La ligne n’est pas en service")
    sandbox.host()
    await expect(alert).to_contain_text("東京 ne répond pas")
    sandbox.start("post", "東京", "--headless")
    await expect(alert).to_be_empty()
    await expect(part(post, f"Train pour {name}")).to_be_visible()

    desk = await visit(links["/instructor"])
    await desk.get_by_label("Where").select_option("東京")
    await desk.get_by_label("What").select_option(label="bell 1 is mute")
    await desk.get_by_role("button", name="Set", exact=True).click()
    await desk.locator(".lying li", has_text="bell 1 is mute").get_by_text("Cure").click()
    await expect(desk.locator(".lying")).to_contain_text("No fault")
    await desk.get_by_label("Where").select_option("")
    await desk.get_by_role("button", name="Set", exact=True).click()
    await expect(alert).to_contain_text("courtier est perdu")
    await desk.get_by_role("button", name="Cure", exact=True).click()
    await expect(alert).to_be_empty()

    server.kill()
    await expect(alert).to_contain_text("La connexion est perdue")
    await part(post, "Treuil impair").click()  # not kept for later
    start_web(sandbox, port=port)
    await expect(alert).to_be_empty()
    await part(post, "Treuil impair : arrêt").click()
    await expect(post.locator(".register li", has_text="ouvert")).to_have_count(1)
    for page in (post, desk):
        assert await page.locator("img[src=x]").count() == 0


async def test_the_frame_is_worked_from_its_page(sandbox, visit):
    sandbox.env["BLOCKLINE_LINE"] = "1938"
    sandbox.host()
    sandbox.start("post", "puidoux", "--headless")
    page = await visit(start_web(sandbox)[1]["/post/puidoux"])
    await part(page, "Signal crank A: stop").click()
    await expect(page.get_by_role("status")).to_contain_text("none of its routes is set")
    await part(page, "Route a: normal").click()
    await part(page, "Signal crank A: stop").click()
    await shows(page, "Repeater A: clear", "Repeater A*: clear")
    await expect(page.get_by_label("Track I: red")).to_have_count(2)
    sandbox.do("fault puidoux fuse")
    await part(page, "Alarm: ringing").click()
    await shows(page, "Alarm: silent", "Repeater A*: stop")

    await part(page, "Plan and points").click()
    await part(page, "Points 6a/8: normal").click()
    await expect(page.get_by_role("status")).to_contain_text("locked for route a")
    for name in ("1/2", "20"):
        await part(page, f"Points {name}: normal").click()
        await shows(page, f"Points {name}: reversed")
    await page.get_by_text("Points and works").click()
    await page.get_by_label("Which points").select_option("5b")
    await page.get_by_label("Track agent").fill("Ami Rochat")
    await page.get_by_label("Keeper", exact=True).fill("Chappuis")
    await part(page, "Declare works").click()
    await expect(page.locator(".register")).to_contain_text("Ami-Rochat and Chappuis")
    await part(page, "Sign the hand-back").click()
    await expect(page.locator("[data-says='works 5b']")).to_have_text("handed back")


@pytest.mark.slow
async def test_a_stray_blocking_an_incident_and_a_reset(sandbox, visit):
    _, links = start_web(sandbox, "--start-line")
    desk, post = await visit(links["/instructor"]), await visit(links["/post/palezieux"])
    await give(desk, "manual all", "pace steady", "speed 100")
    for answer, colour in (("Leave it", "white"), ("Block all the same", "part")):
        await part(post, "Blocking lever 1").click()
        await post.keyboard.press("c")
        await part(post, answer).click()
        await shows(post, f"Window 1: {colour}")
    await expect(post.locator(".duties")).to_contain_text("You blocked for no train (art. 25)")

    for train in (2, 4):
        await give(desk, f"train {train} even")
        await expect(post.locator(".held")).to_contain_text(f"Train {train} stands at signal even")
        await give(desk, "palezieux bulletin even")
    for page in (desk, post):
        await expect(page.locator("#incidents")).to_contain_text(
            re.compile("2 and 4.*art. 1", re.S)
        )
    await part(post, "Acknowledge").click()
    await expect(desk.locator("#incidents")).to_be_empty()

    for answer, colour in (("Leave it", "part"), ("Reset the line", "white")):
        await part(desk, "Reset the line…").click()
        await desk.get_by_role("dialog").get_by_role("button", name=answer).click()
        await shows(post, f"Window 1: {colour}")
    await expect(desk.locator(".trains")).to_have_text("No train is on the line.")


@pytest.mark.slow
async def test_citations_open_their_articles(sandbox, visit):
    post = await visit(start_web(sandbox, "--start-line")[1]["/post/palezieux"] + "?lang=fr")
    sandbox.do("manual all")  # an automatic keeper would undo the move, and cite art. 17 again
    await part(post, "Treuil pair").click()
    await post.locator(".register").get_by_role("link", name="art. 17").click()
    await expect(post.get_by_role("dialog")).to_contain_text("Le passage d’un train pair")
    await part(post.get_by_role("dialog"), "Fermer").click()
    await expect(post.get_by_role("dialog")).to_be_hidden()


@pytest.mark.slow
async def test_impulses_travel_on_the_wires(sandbox, visit):
    line = await visit(start_web(sandbox, "--start-line")[1]["/"])
    sandbox.do("manual all")  # so that nobody else rings or cranks
    await expect(line.locator(".posts .windows b")).to_have_text(
        ["1", "2", "1", "1a", "2a", "2", "1", "2"]
    )
    await line.evaluate(SEE_IMPULSES)
    sandbox.do("chexbres ring corberon 2 odd")
    await line.wait_for_function("() => seen.length")  # it is another post that tells of a bell
    sandbox.do("chexbres block odd 3")
    await line.wait_for_function("() => seen.length >= 4")
    assert await line.evaluate("seen") == ["impulse bell", *["impulse turn"] * 3]


async def faults_by_axe(page):
    """With the experimental rules that the standards' tags take in."""
    script = ROOT / "node_modules/axe-core/axe.min.js"
    if not script.exists():
        pytest.skip("axe-core is not installed; 'make lint' installs it")
    await page.evaluate(script.read_text("utf-8"))
    options = {"rules": {"label-content-name-mismatch": {"enabled": True}}}
    found = await page.evaluate("(options) => axe.run(options)", options)
    return [(v["id"], [node["html"][:90] for node in v["nodes"][:3]]) for v in found["violations"]]


@pytest.mark.slow
async def test_a_passer_by_is_invited_and_shown_one_part_at_a_time(sandbox, visit):
    _, links = start_web(sandbox, "--start-line", "--kiosk")
    page = await visit(links["/"])
    await expect(page.get_by_role("figure")).to_have_count(3)
    assert await faults_by_axe(page) == []
    await page.get_by_role("figure").first.tap(force=True)  # anywhere on the card
    await expect(page.locator(".duties")).to_contain_text("then the crank once")
    await expect(page.locator(".handle", has=part(page, "Winch even"))).to_have_css(
        "opacity", "0.22"
    )
    await expect(page.locator("input:not([type]), .clock, .call")).to_have_count(0)
    await part(page, "Bell button 1a").tap()
    await part(page, "Crank").tap()
    await part(page, "Winch even: stop").tap()
    assert await faults_by_axe(page) == []
    desk = await visit(links["/instructor"])
    await give(desk, "pause")
    await expect(page.locator("#paused")).to_have_text("The clock is paused, so no train moves.")
    assert await faults_by_axe(desk) == []
    await part(page, "Go off duty").tap()
    await expect(part(page, "Touch here")).to_be_visible()
    assert await faults_by_axe(page) == []


@pytest.mark.slow
async def test_a_pupil_is_briefed_resumes_after_a_reload_and_is_debriefed(sandbox, visit):
    _, links = start_web(sandbox, "--class")
    teacher, page = await visit(links["/teacher"]), await visit(links["/learn"])
    await page.get_by_label("Your name").fill("<img src=x>")
    await page.keyboard.press("Enter")
    await expect(page.locator(".next")).to_contain_text("Your first train")
    assert await faults_by_axe(page) == []
    await part(teacher, "Set for all").click()
    await expect(page.locator(".sheet")).to_contain_text("You are the keeper at Corbéron")
    assert await faults_by_axe(page) == []
    await part(page, "Take the post").click()
    await expect(page.locator(".duties")).to_contain_text("answer Palézieux with bell 2")
    await part(page, "Bell button 1a").click()
    await part(page, "Crank").click()
    await expect(page.locator(".duties")).to_contain_text("open the even signal")
    await page.reload()
    await expect(page.locator(".register")).to_contain_text("Bell 2 to Palézieux")
    await part(page, "End now").click()
    await part(page.get_by_role("dialog"), "End now").click()
    await expect(page.locator(".verdict")).to_contain_text("Not passed")
    await page.wait_for_function("() => document.querySelector('.graph').naturalWidth")
    await expect(teacher.locator(".results")).to_contain_text("<img src=x>")
    assert [await faults_by_axe(each) for each in (page, teacher)] == [[], []]


@pytest.mark.slow
async def test_the_frame_fits_a_finger_on_a_phone_and_a_long_line_folds(sandbox, visit):
    page = await visit(start_web(sandbox, "--start-line", "--line", "1938")[1]["/post/puidoux"])
    await page.set_viewport_size({"width": 390, "height": 760})
    await shows(page, "Route a: normal")
    for half in ("Block and signals", "Plan and points"):
        await part(page, half).click()
        boxes = [await area.bounding_box() for area in await page.locator(".area:visible").all()]
        assert min(min(box["width"], box["height"]) for box in boxes) >= 24
        assert await faults_by_axe(page) == []

    posts = "".join(f'[[post]]\nname = "Post{n}"\nkm = {2 * n}\n' for n in range(30))
    (sandbox.folder / "long.toml").write_text(f'name = "long"\n{posts}')
    page = await visit(start_web(sandbox, "--line", "long.toml")[1]["/"])
    await expect(page.locator(".posts .card")).to_have_count(30)
    wide = "() => [...document.querySelectorAll('main, .scene, .posts')]"
    assert not await page.evaluate(f"{wide}.some((e) => e.scrollWidth > e.clientWidth)")
    assert await faults_by_axe(page) == []
