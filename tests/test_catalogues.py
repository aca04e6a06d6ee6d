"""Neither language lacks a sentence, or a place for one of its values."""

from string import Formatter

import pytest
from support import ROOT

from protocol.words import sentences
from stations import say
from stations.core.locks import LOCKS

FOLDERS = (p for top in ("blockline", "protocol", "stations") for p in (ROOT / top).rglob("words"))
PACKAGES = sorted(".".join(folder.parent.relative_to(ROOT).parts) for folder in FOLDERS)


def places(sentence):
    return {name for _, name, _, _ in Formatter().parse(sentence) if name is not None}


@pytest.mark.parametrize("package", PACKAGES)
def test_english_and_french_have_the_same_sentences(package):
    english, french = sentences(package, "en"), sentences(package, "fr")
    assert english
    assert english.keys() == french.keys()
    assert {k: places(v) for k, v in english.items()} == {k: places(v) for k, v in french.items()}


def test_every_lock_has_its_refusal():
    codes = {lock.code for locks in LOCKS.values() for lock in locks}
    assert [code for code in codes if not say.has(f"refused-{code}")] == []
