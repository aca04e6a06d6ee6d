"""Writes docs/panel.svg: the real panel at Corbéron, on a real line, as a train passes."""

import asyncio
import os
import sys
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path

from rich.color import Color
from rich.segment import Segment
from rich.style import Style

from blockline.cli.actions.post import open_post
from blockline.cli.options import find_site, run_async
from blockline.live.children import fresh_line
from blockline.live.site import STARTING
from blockline.terminal.app import Panel
from blockline.terminal.controller import Controller
from broker.link import race

SIZE = (112, 36)
CELL, ROW, BORDER = 9, 18, 12  # pixels
GROUND, INK = "#14181a", "#f3ecd9"
FONTS = "DejaVu Sans Mono,Menlo,Consolas,monospace"
# Fonts leave seams between these, so they are drawn: the top and height of each, in rows.
BLOCKS = {"█": (0, 1), "▀": (0, 0.5), "▄": (0.5, 0.5), "▁": (0.875, 0.125)}


def svg(rows: list[list[Segment]], title: str) -> str:
    width = sum(segment.cell_length for segment in rows[0]) * CELL + 2 * BORDER
    height = len(rows) * ROW + 2 * BORDER
    shapes = [shape for y, row in enumerate(rows) for shape in _row(row, y * ROW + BORDER)]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"'
            f' font-size="15" font-family="{FONTS}" shape-rendering="crispEdges">',
            f"<title>{escape(title)}</title>",
            f'<rect width="{width}" height="{height}" rx="8" fill="{GROUND}"/>',
            *sorted(shapes, key=lambda shape: shape.startswith("<text")),
            "</svg>\n",
        ]
    )


def _row(segments: Iterable[Segment], y: int) -> Iterator[str]:
    x = BORDER
    for segment in Segment.simplify(segments):
        style, width = segment.style or Style(), segment.cell_length * CELL
        ink, ground = _hex(style.color, INK), _hex(style.bgcolor, GROUND)
        if style.reverse:
            ink, ground = ground, ink
        if ground != GROUND:
            yield _rect(x, y, width, ROW, ground)
        letters = {x + n * CELL: glyph for n, glyph in enumerate(segment.text) if glyph.strip()}
        for left in [left for left, glyph in letters.items() if glyph in BLOCKS]:
            top, height = BLOCKS[letters.pop(left)]
            if ink != ground:
                yield _rect(left, y + top * ROW, CELL, height * ROW, ink)
        if letters:
            face = ' font-weight="bold"' if style.bold else ""
            places, text = " ".join(map(str, letters)), escape("".join(letters.values()))
            yield f'<text x="{places}" y="{y + 14}" fill="{ink}"{face}>{text}</text>'
        x += width


def _hex(colour: Color | None, usual: str) -> str:
    return colour.get_truecolor().hex if colour and not colour.is_default else usual


def _rect(x: float, y: float, width: float, height: float, fill: str) -> str:
    return f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" fill="{fill}"/>'


async def photograph(target: Path) -> None:
    site = find_site("1902")
    post = site.line.post("corberon")
    others = [name for name in site.line.posts if name != post.id]
    async with fresh_line(site, others, ["--brisk"], auto=True) as children:
        with open_post(children.site, post, auto=False, start_host=False) as local:
            panel = Panel(desk := Controller(local))
            panel.sound.muted = True

            async def pose() -> None:
                async with panel.run_test(size=SIZE) as pilot, asyncio.timeout(120):
                    await children.client.until(lambda: local.world)
                    await pilot.press("f2", "f3")
                    while not any(train.phase == "passed" for train in desk.readings.trains):
                        await pilot.press("enter")
                        await pilot.pause(0.1)
                    desk.notice = None
                    await pilot.pause(0.3)
                    rows = [list(row) for row in panel.screen._compositor.render_strips()]
                    target.write_text(svg(rows, "A train passes Corbéron"), "utf-8")

            await race(local.run(STARTING), pose())


if __name__ == "__main__":
    os.environ.pop("NO_COLOR", None)
    run_async(photograph(Path(sys.argv[1] if sys.argv[1:] else "docs/panel.svg")))
