"""A line of one's own: the example to start from, and how Blockline has understood a file."""

from collections.abc import Iterator
from pathlib import Path

from blockline.cli.options import quoted
from blockline.hardware.sensors import command_of
from blockline.i18n import say
from blockline.views.columns import columns
from blockline.views.controls import every_window
from protocol.errors import BadInput
from protocol.i18n import printable, term
from protocol.line.model import DIRECTIONS, Instrument, Line, Post, along, plain_name
from protocol.line.validate import LONGEST_NAME


def write_example(path: Path | None) -> None:
    if not path:
        print(say("line-example", name="my-line"), end="")
        return
    if path.suffix.lower() != ".toml":
        path = Path(f"{path}.toml")
    name = plain_name("".join(c if c.isalnum() else " " for c in path.stem))[:LONGEST_NAME]
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(str(say("line-example", name=name or "my-line")))
    except FileExistsError:
        raise BadInput(say("line-exists", file=path)) from None
    except OSError as error:
        raise BadInput(say("unwritable", file=path, cause=error.strerror)) from None
    print(printable(str(say("line-written", file=quoted(str(path))))))


def describe_line(line: Line) -> Iterator[str]:
    posts = line.posts.values()
    yield from (printable(line.title), "")
    windows = {post.id: " ".join(w.name for w in every_window(post)) for post in posts}
    rows = [(p.name, p.id, f"{p.km:g}", windows[p.id], " ".join(p.contacts)) for p in posts]
    yield from columns(say("line-posts"), rows, 2)
    yield from columns(say("line-signals"), [_signal(i) for d in DIRECTIONS for i in line.track(d)])
    yield from columns(say("line-hardware"), [row for post in posts for row in _devices(post)])
    yield str(say("line-sound", name=line.name, posts=len(posts)))


def _signal(signal: Instrument) -> tuple[str, ...]:
    metres = along(signal.direction, 1)
    return (
        signal.post,
        term(signal.name),
        f"{signal.signal_at / metres + 0:g}",
        f"{signal.contact_at / metres + 0:g}" if signal.contact else "",
        str(say("line-yes")) if signal.treadle else "",
        f"{signal.speed * 3.6:g}",
    )


def _devices(post: Post) -> Iterator[tuple[str, ...]]:
    for sensor in post.sensors:
        yield (
            post.id,
            str(command_of(post, sensor)),
            sensor.topic,
            sensor.on.decode(),
            sensor.off.decode(),
        )
    for out in post.outputs:
        yield post.id, f"{out.item} {out.name}", out.topic, out.on.decode(), out.off.decode()
