"""The panel's drawings and bells, without a terminal."""

import re
import wave
from dataclasses import replace

import pytest
from rich.cells import cell_len
from support import wait_for

from blockline.terminal.bells import Bells, rhythm
from blockline.terminal.drawing_inputs import View
from blockline.terminal.instrument import draw_instrument
from blockline.terminal.scene import scene
from blockline.terminal.sound import Sound
from blockline.views.controls import controls
from protocol.i18n import LANGUAGES, term, use_language
from protocol.line.load import built_in, load_line
from protocol.messages import Stroke
from protocol.parsers import keeper_parser
from stations.readings import readings
from stations.state import at_rest


def view_of(line, post, plain=False):
    found = readings(post, at_rest(post, "register"))
    found.wire = dict.fromkeys(found.wire, "live")
    return View(line, post, found, controls(post, found), ("", ""), plain=plain)


def rows(canvas):
    return ["".join(segment.text for segment in canvas.row(y)) for y in range(canvas.height)]


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(("width", "height"), [(80, 24), (120, 36), (200, 55)])
def test_every_post_fits_and_each_part_can_be_clicked(language, width, height):
    use_language(language)
    for line in map(load_line, built_in()):
        for post in line.posts.values():
            view = view_of(line, post)
            drawn = [draw() for draw in scene(view, [], width, height).values()]
            assert sum(canvas.height for canvas in drawn) <= height - 7
            assert "".join(rows(drawn[1])).count(term("white")) == len(post.windows)
            spots = {s for c in drawn for (x, _), s in c.spots.items() if 0 <= x < c.width}
            # A flap that is up, or an alarm that is silent, is not there to be clicked.
            assert {s for s in view.controls if s[0] not in ("flaps", "alarm")} <= spots
            for control in view.controls.values():
                assert keeper_parser(line, post).parse(control.command.words) == control.command


def test_the_plan_follows_a_route_over_its_reversed_points():
    line = load_line("1938")
    view = view_of(line, line.post("puidoux"))
    view.readings.route["b8"] = "set"
    *others, two, three, eight = rows(scene(view, [], 80, 24)["strip"]())
    assert re.search("■B━+╲", two) and re.search("╲━+╲", three) and re.search("━ 8", eight)
    assert "━" not in "".join(others)


def test_each_turn_changes_the_window_even_without_colour(line):
    view, pictures = view_of(line, line.post("palezieux"), plain=True), set()
    for sector in range(9):
        view.readings.sector["1"] = sector
        pictures.add(tuple(rows(draw_instrument(view, 80, 14))))
    assert len(pictures) == 9


def test_a_name_stays_text_and_keeps_its_columns(line):
    name = "[b]東京\x1b[2J"
    posts = line.posts | {"corberon": replace(line.post("corberon"), name=name)}
    drawn = rows(draw_instrument(view_of(replace(line, posts=posts), posts["chexbres"]), 80, 14))
    assert "[b]東京\ufffd[2J" in "".join(drawn)
    assert {cell_len(row) for row in drawn} == {80}


def test_a_ringing_delivered_at_once_is_sounded_in_its_rhythm():
    bells = Bells()
    for at in (0, 1, 2, 3, 4, 0):  # bell 3, and bell 2 straight after
        bells.hear(Stroke("1", at), real=10)
    assert [t / 2 for t in range(20, 40) if bells.strike(t / 2)] == [10, 11, 12, 13, 14, 15]
    assert (rhythm((0, 0.35, 0.7)), rhythm((0, 1, 2))) == ("●●●", "●  ●  ●")


def test_a_bell_goes_to_the_first_player_that_works_and_else_to_the_terminal(tmp_path, monkeypatch):
    heard, rung = tmp_path / "heard.wav", []
    for name, script in (("paplay", "exit 1"), ("aplay", f'/bin/cp "$1" "{heard}"')):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("SSH_CONNECTION", raising=False)
    sound = Sound(lambda: rung.append(True))
    sound.strike()
    wait_for(lambda: sound.listen() or (heard.exists() and heard.stat().st_size > 20_000))
    with wave.open(str(heard)) as file:
        assert any(file.readframes(1000))
    (tmp_path / "aplay").unlink()
    for muted in (True, False):
        sound.muted = muted
        sound.strike()
    sound.close()
    assert rung == [True]
