"""A real Chromium, for the tests of the pages."""

import pytest
from playwright.async_api import async_playwright
from support import need

LISTEN = """
window.pitches = new Set();
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (...args) {
  if (this.type === "sine") pitches.add(this.frequency.value);
  start.apply(this, args);
};"""


@pytest.fixture
async def visit():
    """Opens pages. None may raise an error, or ask for anything from elsewhere."""
    mishaps = []
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=need("chromium"))

        async def open_page(url):
            page = await browser.new_page(
                viewport={"width": 1024, "height": 768}, has_touch=True, reduced_motion="reduce"
            )
            home = "/".join(url.split("/")[:3])
            page.on("pageerror", mishaps.append)
            page.on("request", lambda r: r.url.startswith(home) or mishaps.append(r.url))
            await page.add_init_script(LISTEN)
            await page.goto(url)
            return page

        yield open_page
        await browser.close()
    assert mishaps == []
