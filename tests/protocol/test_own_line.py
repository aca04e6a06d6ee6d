"""A line of your own is worked like the built-in ones, and each mistake is named by its key."""

import json
import re

import pytest

from blockline.drill.language import read_step, step_grammar
from blockline.sim.scenario import built_in_service, draw_faults, failings, work_day
from protocol.errors import BadInput
from protocol.line.load import load_line
from protocol.line.validate import RESERVED

NAMES = ("Москва", "東京 駅", "St. Gallen", "القاهرة", "L’Isle")


def text(names=("A", "B", "C"), kms=(0, 2, 4), top="", a="", b="", c=""):
    extras = [a, b, c, *[""] * len(names)]
    posts = zip(names, kms, extras, strict=False)
    return f'name = "mine"\n{top}\n' + "".join(
        f'[[post]]\nname = "{name}"\nkm = {km}\n{extra}\n' for name, km, extra in posts
    )


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "mine.toml").write_text(content, "utf-8")
        return load_line(str(tmp_path / "mine.toml"))

    return load


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (
            text(b="crosover = true"),
            "post \"B\", crosover: This key is not known. Did you mean 'crossover'",
        ),
        (text(b="odd.tredle = false"), "odd.tredle: This key is not known. Did you mean 'treadle'"),
        (text(c="speed = 30"), "Move it above the first [[post]]"),
        (text().replace("km = 2\n", ""), 'post "B", km: This key is missing'),
        (text(kms=(0, '"2 km"', 4)), "km: '2 km' is not a number"),
        (text(kms=(0, "2,5", 4)), "line 9: 'km = 2,5' is not TOML"),
        (text(top="speed = 900"), "speed.odd: 900 is too large. Use 400 or less"),
        (text(names=["A"]), "post: A line needs 2 to 200 posts"),
        (text([f"p{n}" for n in range(201)], range(201)), "2 to 200 posts"),
        (text(kms=(0, 5, 4)), 'post "C", km: km 4 does not follow B at km 5'),
        (text(kms=(0, 0, 4)), 'post "B", km: km 0 does not follow A'),
        (text(("Évian", "B", "EVIAN")), "It reads as 'evian', and so does a name of Évian"),
        (text(b='aliases = ["c"]'), "It reads as 'c'"),
        (text(("A", "Host", "C")), "'Host' has a meaning of its own"),
        (text(("A", "../", "C")), "needs a letter or a digit"),
        (text(("A", "B\\u001b[2J", "C")), "no control character"),
        (text(a="crossover = true"), 'post "A", crossover: Only a block post'),
        (text(b='frame = "puidoux-1917"'), "Put the station between them"),
        (text(a="odd.signal = 2500"), "odd.signal: It must come before the signal of B"),
        (text(a="odd.signal = -5"), "stands beyond its station"),
        (text(b="even.contact = 1900"), "even.contact: It must come before the signal of A"),
        (text(c="odd.signal = 10"), "before the last station"),
        (
            text(b="sensors.treadle.od = 1"),
            "sensors.treadle.od: This key is not known. Did you mean 'odd'",
        ),
        (text(b="sensors.treadle = 1"), "does not say which one is meant"),
        (text(b="sensors.platform.odd = 1"), "no such apparatus"),
        (text(b='outputs.arm.odd = { id = 1, stopp = "R" }'), "Did you mean 'stop'"),
        (text(b='outputs.arm.odd = "a/#"'), "'track/turnout/a/#' cannot be a topic"),
        (text(b='outputs.arm.odd = { id = 1, clear = "CLOSED" }'), "payloads are the same"),
        (text(a="outputs.arm.odd = 1", b="outputs.arm.odd = 1"), 'also serves post "B"'),
    ],
    ids=lambda value: value[:30] if "\n" not in value else "",
)
def test_a_mistake_is_told_with_its_key_and_a_remedy(load, content, told):
    with pytest.raises(BadInput, match=re.escape(told)):
        load(content)


def test_no_post_can_take_a_word_that_begins_a_step(line):
    """A step of one word is no danger: a post's name is always followed by a command."""
    grammar = step_grammar(line, True)
    longer = {word for form in grammar.forms if form[1:] for word in form[0].names}
    assert longer - set(line.posts) - RESERVED == {"cancel"}


def test_a_post_may_still_be_called_cancel(load):
    """The first release allowed the name, and no post has a command that begins with `train`."""
    grammar = step_grammar(load(text(("A", "Cancel", "C"))), True)
    assert grammar.parse(("cancel", "open", "odd")).party == "cancel"
    assert grammar.parse(("cancel", "train", "5")).party == "host"


def test_a_line_may_be_written_from_either_end(load):
    assert load(text(("C", "B", "A"), (4, 2, 0))).fingerprint == load(text()).fingerprint


def test_spaces_pasted_from_a_web_page_are_spaces(load):
    assert load(text().replace(" ", "\N{NO-BREAK SPACE}")).posts["b"].km == 2


def test_a_post_answers_to_its_name_as_written(load):
    line = load(text(NAMES, range(5)))
    assert [line.post(name.upper()).name for name in NAMES] == list(NAMES)
    assert read_step(line, ["L’Isle", "open", "even"]).words[0] == "l-isle"


@pytest.mark.parametrize(
    "content",
    [text(NAMES, (0, 0.002, 0.0035, 0.006, 0.009), "speed = 0.5"), text(("A", "B"), (-1, 30))],
    ids=["model railway", "two posts"],
)
def test_a_day_with_faults_is_worked(load, content):
    line = load(content)
    service = built_in_service(line)
    day = work_day(line, service, draw_faults(line, service, 1))
    assert failings(day) == []
    assert len(day.host.state.arrived) == len(service)


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_the_example_is_a_line_and_replaces_no_file(sandbox, lang):
    assert sandbox.run("line", "new", "Ma ligne", "--lang", lang).returncode == 0
    file = sandbox.folder / "Ma ligne.toml"
    file.write_text(re.sub("# (sensors|outputs)", r"\1", file.read_text("utf-8")), "utf-8")
    assert sandbox.run("line", "new", file).returncode == 2
    shown = sandbox.run("line", "show", file).stdout
    assert "track/turnout/41" in shown
    assert "Line 'ma-ligne' has 5 posts" in shown


@pytest.mark.slow
def test_real_posts_with_names_in_any_script_work_a_timetable(sandbox):
    (sandbox.folder / "mine.toml").write_text(text(NAMES[:3], (0, 1, 2)), "utf-8")
    (sandbox.folder / "day.csv").write_text("train;sens;départ\n7;impair;9h00\n", "cp1252")
    sandbox.env["BLOCKLINE_LINE"] = "mine.toml"
    sandbox.host("embedded", "--timetable", "day.csv", "--speed", "100", "--paused", "--passwords")
    sandbox.posts("--auto", names=NAMES[:3])
    sandbox.do("run")
    sandbox.do("until train 7 arrived")
    assert list(json.loads(sandbox.run("status", "--json").stdout)) == [
        "москва",
        "東京-駅",
        "st-gallen",
    ]
    summary = sandbox.run("graph", "run.svg").stdout
    assert re.search(r"7 +odd +09:00:00 +09:0", summary)
    graph = (sandbox.folder / "run.svg").read_text("utf-8")
    assert (graph.count('class="train"'), graph.count('class="blocked"')) == (1, 2)
