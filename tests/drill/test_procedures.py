"""The drills that follow the instructions' texts, and automatic keepers held to the same order."""

import asyncio
from dataclasses import replace

import pytest
from railway import Railway

from blockline.drill.files import SHIPPED, load_drill
from blockline.views.rulebook import articles
from protocol.commands.host import BookTrain

PROCEDURES = sorted(path.stem for path in (SHIPPED / "procedures").glob("*.drill"))


def acts(work, post, by):
    """Without flaps, reports, calls and their answers, which fall due apart from any procedure."""
    found, called = [], False
    for entry in work.simulation.registers[post]:
        verb, *rest = entry.words
        called = rest[-1] == "3" if verb == "bell" else called
        aside = verb == "ring" and (rest[1] == "3" or (called and rest[1] == "2"))
        if entry.by == by and not (aside or verb in ("flap", "report", "auto")):
            found.append(entry.words)
    return found


def worked(drill):
    work = Railway(drill.source)
    asyncio.run(work.runner.run(drill))
    return work


@pytest.mark.parametrize("name", PROCEDURES)
def test_the_text_can_be_followed_and_automatic_keepers_follow_it(name):
    drill = load_drill(name)
    by_hand = worked(drill)
    trains = [s.text for s in drill.steps if isinstance(getattr(s.action, "command", 0), BookTrain)]
    automatic = worked(replace(drill, steps=[]))("auto all", *trains, "until rest")
    compared = {post: acts(by_hand, post, "keeper") for post in drill.line.posts}
    assert any(compared.values())
    for post, wanted in compared.items():
        assert acts(automatic, post, "auto")[: len(wanted)] == wanted
        assert not by_hand.simulation.posts[post].readings().lineside.slips


def test_each_procedure_that_has_two_directions_is_given_in_both():
    names = set(PROCEDURES)
    assert {"art-17", "art-18"} < names
    assert {n.replace("-odd", "-even") for n in names} == {n for n in names if "-odd" not in n}


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("sketches/*")), ids=lambda path: path.stem)
def test_a_sketch_gives_a_command_of_each_article_that_points_to_it(path):
    given = {words.split()[0] for words in worked(load_drill(path.stem)).words("puidoux")}
    about = [entry["words"].split() for entry in articles().values() if entry["drill"] == path.stem]
    assert about and all(given.intersection(words) for words in about)
