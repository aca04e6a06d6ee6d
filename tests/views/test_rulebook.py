"""The rulebook has all that is cited and all that can be typed, in each language."""

import pytest

from blockline.drill.files import SHIPPED
from blockline.views.rulebook import articles, look_up, words
from protocol.commands.base import KeeperCommand, OpenToPosts
from protocol.errors import BadInput
from protocol.i18n import LANGUAGES, cite, typed


def test_every_article_of_1902_has_a_summary():
    assert {*map(str, range(1, 28))} - articles().keys() == set()


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_article_is_found_as_it_is_cited_with_its_words_and_a_drill_that_ships(language):
    drills = {path.stem for path in SHIPPED.rglob("*.drill")}
    for name, entry in articles().items():
        (passage,) = look_up(cite(name), language)
        assert look_up(name, language) == [passage] and passage.heading.startswith(
            cite(name, language)
        )
        assert passage.paragraphs[-1].endswith(entry["drill"]) and entry["drill"] in drills


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_command_is_explained_under_the_word_that_is_typed(language):
    verbs = {kind.FORM.split()[0] for kind in (*KeeperCommand.kinds(), *OpenToPosts.kinds())}
    assert verbs - {*words()} == {"train"}  # a panel has `call` in its place
    for verb in verbs - {"train"}:
        (said,) = typed([verb], language)
        assert look_up(said, language)[0].heading.split()[0] == said


@pytest.mark.parametrize(
    ("asked", "heading"),
    [
        ("art. 17", "art. 17  Passing an even train"),
        ("(Article 24)", "art. 24  When something goes wrong"),
        ("1902:6", "art. 6  Passing a closed semaphore"),
        ("1938 ii.9", "1938 art. II.9  No second entry"),
        ("1902 art. 14", "art. 14  The three bells"),
        ("notre règle", "our rule  What is ours"),
        ("bulletin even", "bulletin SIGNAL [caution]"),
        ("EXPEDIER", "dispatch SIGNAL"),
        ("", "The rulebook"),
    ],
)
def test_ways_of_asking(asked, heading):
    assert look_up(asked)[0].heading == heading


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ("buletin", "Did you mean 'bulletin'"),
        ("marches", "Did you mean 'latched'"),  # and not the French `marche`
        ("28", "are: 1, 2"),
        ("1938:XI", "are: I.2, II.2"),
        ("1950:3", "'1950:3'"),
    ],
)
def test_what_is_not_there_is_named(asked, said):
    with pytest.raises(BadInput, match=said):
        look_up(asked)
