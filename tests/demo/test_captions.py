"""The demo's captions, on simulated lines."""

import pytest
from lines import own_line
from railway import Railway

from blockline.demo.captions import Story

STORY = "opens closes announces blocks answers held contact frees follows forgets calls cured in"


def captions(line):
    work, told = Railway(line), []
    story = Story(work.line)
    story.trains = ["12", "14"]
    for party, disk in work.simulation.disks.items():
        disk.listeners.append(lambda entry, party=party: told.append(story.caption(party, entry)))
    work(f"auto all; fault {story.last} forgets-block; train 12 even; train 14 even; until rest")
    return [caption.said.key.removeprefix("demo-") for caption in told if caption]


@pytest.mark.parametrize("year", ["1902", "1917", "1938"])
def test_each_step_has_its_caption_once_and_in_order(year):
    assert captions(year) == STORY.split()


def test_a_line_of_two_posts_is_told_only_what_happens_on_it(tmp_path):
    expected = "opens closes announces blocks answers held forgets calls cured in"
    assert captions(own_line(tmp_path, "A", "B")) == expected.split()
