"""A keeper can type French. What is stored and sent is the same."""

import re
import tomllib

import pytest
from railway import Railway
from support import ROOT

from blockline.terminal.prompt import completions
from blockline.views.entries import sentence
from protocol.errors import BadInput
from protocol.i18n import sentences, typed_command, use_language
from protocol.line.load import load_line
from protocol.parsers import every, keeper_parser


@pytest.mark.parametrize("year", ["1902", "1917", "1938"])
def test_every_command_has_french_words_that_read_back_as_itself(year):
    line = load_line(year)
    for post in line.posts.values():
        parser = keeper_parser(line, post)
        for command in (c for way in parser.phrasings for c in every(way, ("3", "Rochat"))):
            assert parser.parse(tuple(typed_command(command, "fr").split())) == command
            fixed = [word for word in command.FORM.split() if not word.startswith("{")]
            assert all(f"typed-{word}" in sentences("typed", "fr") for word in fixed)


def test_the_register_has_the_usual_words():
    work = Railway()("palezieux ouvrir pair; palezieux FERMER pair; palezieux sonner corberon 1")
    assert work.words("palezieux")[-3:] == ["open even", "close even", "ring corberon 1 even"]


def test_completion_and_mistakes_speak_french_and_english_is_still_understood(line):
    parser = keeper_parser(line, line.posts["corberon"])
    use_language("fr")
    assert [completions(parser, text) for text in ("ouv", "ouvrir ", "clef pair ", "op")] == [
        ["ouvrir"],
        ["pair", "impair"],
        ["mise", "ôtée"],
        ["open"],
    ]
    with pytest.raises(BadInput, match="ajoutez pair, impair"):
        parser.parse(("fermer",))
    with pytest.raises(BadInput, match="« bloquer »"):
        parser.parse(("bloqer", "pair"))


def test_no_french_sentence_tells_a_keeper_to_type_english():
    english = re.compile(r": (open|close|block|release|route|works|switch|telegraph|key|repair) ")
    said = (*sentences("post", "fr").values(), *sentences("terminal", "fr").values())
    assert [sentence for sentence in said if english.search(sentence)] == []


def test_the_french_is_the_sources_own():
    folder = ROOT / "protocol/locale/fr"
    said = {
        f.stem: " ".join(tomllib.loads(f.read_text("utf-8")).values()) for f in folder.iterdir()
    }
    others = "répétiteur|verrou électrique|de libération|découpl|accoupl|à moteurs|hors service"
    others += "|raccroch|levier de bloc|plomb"
    others += r"|\bcompris\b|(?<!de )\bblock\b"
    found = {name: re.findall(others, text, re.IGNORECASE) for name, text in said.items()}
    assert {name: words for name, words in found.items() if words} == {}


def test_corberon_takes_its_article(line):
    assert sentence(line, "palezieux", ("ring", "corberon", "1", "even"), "fr").startswith(
        "Sonnerie 1 au Corbéron"
    )
    assert "du Corbéron" in sentence(line, "host", ("passed", "1", "corberon", "odd"), "fr")
