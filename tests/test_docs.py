"""The docs say what the product does."""

import asyncio
import re
from pathlib import Path

import pytest
from support import ROOT

from blockline.drill.files import SHIPPED, read_drill
from blockline.drill.runner import Runner
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from tools.tables import refreshed

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_generated_tables_are_fresh(page):
    text = page.read_text("utf-8")
    assert refreshed(page) == text, "run: python -m tools.tables"
    assert not re.search(r"^[A-Z]{4,}$", text, re.M), "a placeholder is left"
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)


def test_every_article_of_1902_is_accounted_for():
    rows = re.findall(r"^\| ([\d, ]+) \|", (ROOT / "docs/sources.md").read_text("utf-8"), re.M)
    assert {int(number) for row in rows for number in row.split(",")} == set(range(1, 28))


@pytest.mark.parametrize("page", ["sources.md", "frame-rules.md"])
def test_every_test_and_drill_that_the_rules_cite_exists(page):
    rules = (ROOT / "docs" / page).read_text("utf-8")
    written = "".join(file.read_text("utf-8") for file in (ROOT / "tests").rglob("test_*.py"))
    tests, drills = re.findall(r"`(test_\w+)`", rules), re.findall(r"[Dd]rill `([\w-]+)`", rules)
    assert tests and [name for name in tests if f"def {name}(" not in written] == []
    assert drills and {*drills} <= {path.stem for path in SHIPPED.rglob("*.drill")}


def test_the_example_drill_passes():
    example = re.search(
        r"```\n(title .*?)```", (ROOT / "docs" / "drills.md").read_text("utf-8"), re.S
    )
    drill = read_drill(example[1], Path("example"))
    assert len(drill.steps) > 5
    asyncio.run(Runner(Target(Simulated(drill.line))).run(drill))
