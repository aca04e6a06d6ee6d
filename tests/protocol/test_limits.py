"""A file past a limit is refused in one sentence that names the limit."""

from pathlib import Path

import pytest
from support import ROOT

from blockline.drill.files import MOST_STEPS, read_drill
from protocol.errors import BadInput
from protocol.line.load import load_line

CLUB = (ROOT / "examples/club.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        pytest.param(".".join("a" * 30_000) + " = 1", "32 deep", id="key"),
        pytest.param("[" + '"a b" . ' * 1500 + "c]", "32 deep", id="table"),
        pytest.param("x = " + "[{a=" * 200, "32 deep", id="brackets"),
        pytest.param("km = " + "9" * 5000, "400 characters", id="number"),
        pytest.param("km = 0x" + "f_" * 5000 + "f", "400 characters", id="hexadecimal"),
        pytest.param("x = 1\n" * 200_000, "1048576 characters", id="size"),
    ],
)
def test_a_line_file(tmp_path, text, limit):
    (tmp_path / "x.toml").write_text(text)
    with pytest.raises(BadInput, match=f"^[^\n]*at most {limit}[^\n]*$"):
        load_line(str(tmp_path / "x.toml"))


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_comments_and_strings_count_toward_none(tmp_path, quote):
    odd = "." * 50 + "[" * 50 + "9" * 500
    text = CLUB.replace('"The club layout"', f"{quote}{odd}{quote}  # it's {odd}")
    (tmp_path / "x.toml").write_text(text)
    assert load_line(str(tmp_path / "x.toml")).title == odd


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("wait 999999h", "up to 999h"),
        pytest.param("wait 1s\n" * (MOST_STEPS + 1), "100000", id="long"),
    ],
)
def test_a_drill(text, limit):
    with pytest.raises(BadInput, match=limit):
        read_drill(text, Path("x.drill"))
