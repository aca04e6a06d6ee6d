"""Whatever comes in, a parser gives a value or its own error."""

import json
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from railway import Railway

from blockline.drill.files import load_drill, read_drill
from blockline.drill.language import step_grammar
from blockline.views.diagram import overview
from protocol import messages
from protocol.errors import BadInput
from protocol.grammar import spellings
from protocol.line.load import load_line
from protocol.messages import Junk, decode, decode_request, encode
from protocol.parsers import post_parser
from protocol.payloads import read_payload
from protocol.readings import Readings
from protocol.topics import Topic

LINE = load_line("1938")
KINDS = [messages.Current, messages.Track, messages.ClockMessage, messages.Presence, messages.Entry]
KINDS += [messages.Reply, messages.Trains, messages.Stroke, Readings]
FORMS = step_grammar(LINE, True).forms
VOCABULARY = sorted(
    {name for form in FORMS for slot in form for name in getattr(slot, "names", ())}
)
WORDS = st.sampled_from([*VOCABULARY, "12", "-1", "90s", "within", "line", "title", "#"]) | st.text(
    max_size=6
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=80),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3)
    ),
    max_leaves=5,
)
COMMANDS = {
    name: [" ".join(words) for form in post_parser(LINE, post).forms for words in spellings(form)]
    for name, post in LINE.posts.items()
}


@given(st.binary(max_size=200))
def test_any_bytes_are_a_request_or_junk(payload):
    with suppress(Junk):
        assert len(decode_request(payload).command) <= 400
    for kind in KINDS:
        with pytest.raises(Junk):
            decode(kind, payload)


@given(st.data())
def test_a_wire_message_with_any_field_spoilt_is_junk_or_leaves_the_post_sound(data):
    simulation = Railway().simulation
    sender, receiver = simulation.posts["palezieux"], simulation.posts["corberon"]
    sender.circuits.send(sender.circuits.wires["1"], messages.Rhythm(1, (0.0,), True))
    topic, current = sender.poll(simulation.real).publish[-1]
    message = json.loads(encode(current))
    part = data.draw(st.sampled_from([message, message["counters"], message["ring"]]))
    part[data.draw(st.sampled_from(sorted(part)))] = data.draw(VALUES)
    with suppress(Junk):
        receiver.receive(
            topic, read_payload(simulation.line, topic, json.dumps(message).encode()), 0
        )
    readings = receiver.readings()
    assert decode(Readings, encode(readings)) == readings
    assert 0 <= readings.sector["1a"] <= 8


def test_a_payload_over_64_kib_is_junk():
    padded = encode(messages.Presence("life")) + b" " * 65_536
    assert decode(messages.Presence, padded[:65_536]).life == "life"
    with pytest.raises(Junk):
        decode(messages.Presence, padded[:65_537])


@given(st.lists(st.lists(WORDS, max_size=6).map(" ".join), max_size=4).map("\n".join))
def test_any_text_is_a_drill_or_bad_input_in_either_language(text):
    try:
        assert read_drill(text, Path("x"), "1938").steps
    except BadInput as error:
        assert error.text("en") != error.text("fr")


@given(st.sampled_from(["corberon", "puidoux"]), st.data())
def test_any_run_of_commands_is_answered_and_a_refusal_changes_nothing(post, data):
    simulation = Railway("1938").simulation
    for command in data.draw(st.lists(st.sampled_from(COMMANDS[post]), max_size=25)):
        before = simulation.stored(post)
        reply = simulation.ask(post, command.upper())
        assert reply.ok or (reply.code != "bad-input" and reply.article)
        assert reply.ok or simulation.stored(post).gear == before.gear
        assert simulation.posts[post].readings().life


def test_a_flood_of_commands_is_refused_beyond_a_bound():
    simulation = Railway().simulation
    simulation.ask("host", "run")
    for _ in range(100):
        simulation.send("palezieux", "ring corberon 3")
    assert len(simulation.posts["palezieux"].jobs.queue) == 32
    assert {reply.code for reply in simulation.replies} == {"busy"}


def test_users_text_cannot_drive_a_terminal():
    drill = read_drill("title \x1b[2J\x9b\u202eboo\nwait 1s", Path("x"))
    assert drill.text("title") == "\ufffd[2J\ufffd\ufffdboo"


DRILL = "# à la main\nPalézieux\topen  PAIR   # départ\n\nExpect PALEZIEUX arm even CLEAR\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_drill_files_are_read_as_people_save_them(tmp_path, encoding, newline):
    (file := tmp_path / "mine.drill").write_bytes(DRILL.replace("\n", newline).encode(encoding))
    steps = [(step.number, " ".join(step.words)) for step in load_drill(str(file)).steps]
    assert steps == [(2, "palezieux open even"), (4, "expect palezieux arm even clear")]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("palezieux open even\ncorberon opn even", "x:2: 'opn' is not known here"),
        ("wait 10", "a duration such as 90s"),
        ("wait 1s\nline 1917", "can only be the first step"),
        ("never corberon relase", "Did you mean 'release'"),
        ("train 12 even banked-return", "Only odd trains are banked"),
        ("speed 10", "'speed' is not known here"),
        ("# nothing", "has no steps"),
    ],
)
def test_the_whole_file_is_checked_first(text, said):
    with pytest.raises(BadInput, match=said):
        read_drill(text, Path("x"))


@given(st.sampled_from(list(LINE.posts)), st.data())
def test_readings_with_any_part_spoilt_are_junk_or_can_be_shown(post, data):
    state = json.loads(encode(Railway("1938").simulation.posts[post].readings()))
    to = Topic(post, "state")
    assert read_payload(LINE, to, json.dumps(state).encode())
    part = data.draw(st.sampled_from([state, state["window"], state["arm"], state["lineside"]]))
    part[data.draw(st.sampled_from(sorted(part)))] = data.draw(VALUES)
    with suppress(Junk):
        readings = read_payload(LINE, to, json.dumps(state).encode())
        assert overview(LINE, {post: readings}, None, 0, 80)
