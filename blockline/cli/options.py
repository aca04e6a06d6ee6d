"""The options that commands share, and the running of a command's coroutine."""

import locale
import os
import re
import shlex
import shutil
import signal
import sys
from collections.abc import Coroutine
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from protocol.i18n import LANGUAGES, use_language

if TYPE_CHECKING:
    from rich.console import Console

    from blockline.live.site import Site


def option(name: str, help: str, **more: Any) -> Any:
    """Every option has a variable: `--ca-file` is `BLOCKLINE_CA_FILE`."""
    variable = "BLOCKLINE_" + name.upper().replace("-", "_")
    return typer.Option(f"--{name}", envvar=variable, show_envvar=False, help=help, **more)


def quoted(*words: str) -> str:
    """For this system's shell: cmd.exe would keep single quotes."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w./\\:-]+", word) else f'"{word}"' for word in words)


def program() -> str:
    """As its name can be typed from where it was started: `make demo` activates nothing."""
    started, name = Path(sys.argv[0]), "blockline"
    if started.stem == name and not shutil.which(name):
        near = started.is_relative_to(Path.cwd())
        name = quoted(os.path.relpath(started) if near else str(started))
    return os.environ.get("BLOCKLINE_RUN_AS", name)


def command_line(*words: str) -> str:
    """One that the user is told to type."""
    return f"{program()} {quoted(*words)}"


if TYPE_CHECKING:
    Language = StrEnum
else:  # typer takes a flag's choices from an enum
    Language = StrEnum("Language", LANGUAGES)


def _use_language(chosen: Language | None) -> Language | None:
    names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
    local = (next(filter(None, names), None) or locale.setlocale(locale.LC_CTYPE)).lower()
    use_language(str(chosen or next(filter(local.startswith, LANGUAGES), "en")))
    return chosen


Lang = Annotated[
    Language | None,
    option(
        "lang",
        "Default: from the locale.",
        callback=_use_language,
        is_eager=True,
        case_sensitive=False,
    ),
]
LineName = Annotated[str, option("line", "1902, 1917, 1938 or FILE.toml.", metavar="LINE")]
State = Annotated[Path | None, option("state", "The folder for registers.", metavar="DIR")]
Broker = Annotated[
    str | None, option("broker", "mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT]", metavar="URL")
]
CaFile = Annotated[
    Path | None,
    option("ca-file", "Trust this authority for mqtts://.", exists=True, dir_okay=False),
]
Wait = Annotated[
    float | None,
    option("wait", "Seconds to wait for the broker at the start: 60, or 10 with --broker.", min=0),
]
Attach = Annotated[bool, option("attach", "Start nothing: use the line already running.")]
Speed = Annotated[int | None, option("speed", "Line seconds in one real second.", min=1, max=1000)]


def _has_a_folder(file: Path | None) -> Path | None:
    """It is looked at first, so that an exercise is not worked for nothing."""
    if file and not file.resolve().parent.is_dir():
        from blockline.i18n import say
        from protocol.errors import BadInput

        raise BadInput(say("no-folder", file=file))
    return file


Report = Annotated[
    Path | None, option("report", "Save the debrief.", metavar="FILE.json", callback=_has_a_folder)
]


def line_option(line: str) -> list[str]:
    """For a command that is printed."""
    return [] if line == "1902" else ["--line", line]


def state_folder(state: Path | None) -> Path:
    from platformdirs import user_state_path

    return (state or user_state_path("blockline", appauthor=False)).resolve()


def find_site(
    line: str, state: Path | None = None, broker: str | None = None, ca_file: Path | None = None
) -> "Site":
    import ssl

    from blockline.i18n import say
    from blockline.live.site import Site
    from broker.address import Address
    from protocol.errors import BadInput
    from protocol.line.load import built_in, load_line

    if ca_file:
        try:
            ssl.create_default_context(cafile=ca_file)
        except OSError:
            raise BadInput(say("bad-ca-file", file=ca_file)) from None
        ca_file = ca_file.resolve()
    try:
        address = Address.parse(broker, ca_file) if broker else None
    except ValueError:
        raise BadInput(say("bad-broker")) from None
    source = line if line in built_in() else str(Path(line).resolve())
    return Site(load_line(line), source, state_folder(state), address, ca_file)


def warn(warning: str) -> None:
    print(warning, file=sys.stderr)


def console() -> "Console":
    from rich.console import Console

    return Console(highlight=False, markup=False, emoji=False)


def run_async(work: Coroutine[Any, Any, object], interrupted: int = 130) -> None:
    """Ctrl-C, a closed terminal and SIGTERM all cancel the work, so that it cleans up."""
    import asyncio

    from blockline.i18n import say
    from broker.link import NoBroker, hush
    from protocol.errors import Unreachable

    async def guarded() -> None:
        loop, task = asyncio.get_running_loop(), asyncio.current_task()
        assert task
        loop.set_exception_handler(hush)
        if sys.platform != "win32":
            nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
            with suppress(RuntimeError):  # not the main thread
                for number in (signal.SIGINT, signal.SIGTERM, *[signal.SIGHUP] * (not nohup)):
                    loop.add_signal_handler(number, lambda: task.cancelling() or task.cancel())
        await work

    try:
        # aiomqtt needs the selector loop, which is not the default on Windows.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(guarded())
    except (asyncio.CancelledError, KeyboardInterrupt):
        sys.exit(interrupted)
    except NoBroker as failure:
        broker = failure.address or "127.0.0.1"
        raise Unreachable(say(f"broker-{failure.cause}", failure.detail, broker=broker)) from None
