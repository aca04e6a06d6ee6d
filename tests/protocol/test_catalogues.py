"""No language lacks a sentence, or a place for one of its values."""

from string import Formatter

import pytest
from railway import Railway

from protocol import i18n
from protocol.i18n import LANGUAGES, LOCALE, written
from protocol.messages import Request

AREAS = sorted({file.stem.partition("-")[0] for file in (LOCALE / "en").iterdir()})


def places(sentence):
    return {name for _, name, _, _ in Formatter().parse(sentence) if name is not None}


@pytest.mark.parametrize("language", LANGUAGES[1:])
@pytest.mark.parametrize("area", AREAS)
def test_each_language_has_the_sentences_of_english(area, language):
    english, other = written(area, "en"), written(area, language)
    assert english
    assert {k: places(v) for k, v in english.items()} == {k: places(v) for k, v in other.items()}


def test_a_sentence_that_a_language_lacks_is_said_in_english(tmp_path, monkeypatch):
    for language, text in (("en", 'a = "A"\nb = "B"'), ("de", 'a = "Ah"')):
        (tmp_path / language).mkdir()
        (tmp_path / language / "trial.toml").write_text(text)
    (tmp_path / "en" / "common.toml").write_text('contractions = ""')
    for cached in ("sentences", "contractions"):  # or they would keep what this test has written
        monkeypatch.setattr(i18n, cached, getattr(i18n, cached).__wrapped__)
    monkeypatch.setattr(i18n, "LOCALE", tmp_path)
    monkeypatch.setattr(i18n, "LANGUAGES", ("en", "de"))
    assert [i18n.Catalogue("trial")(key).text("de") for key in "ab"] == ["Ah", "B"]


@pytest.mark.parametrize("language", ["de", "../fr", "*"])
def test_a_request_in_an_unknown_language_is_answered_in_english(language):
    reply = Railway().simulation.ask("palezieux", Request("close even", lang=language))
    assert reply.message.startswith("The even winch is already at stop")
