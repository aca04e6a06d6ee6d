"""The command line. Each module here adds its commands, and imports the heavy parts only to run."""

import errno
import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from blockline import __version__

_GROUPS = {
    "Learn the block": {
        "demo": "Watch two trains through the block, with every step explained",
        "drill": "Take a lesson, or watch one: drill --list",
        "exam": "Work a post through a hidden fault, and be marked",
        "rule": "Explain an article or a command: rule 17, rule bulletin",
    },
    "Work a line": {
        "play": "One post for you, with automatic neighbours and trains",
        "post": "One post of a shared line, a terminal for each",
        "web": "The instruments in a browser",
    },
    "Look after a running line": {
        "status": "Show every post, train and fault",
        "do": "Give one command, call a train or lay a fault",
        "reset": "Put the line at rest",
        "register": "Print a post's register",
        "graph": "Draw the time-distance graph",
        "bulletin": "Print a bulletin, form 783b",
        "declaration": "Print a declaration of works",
    },
    "Set up your own": {
        "line": "Write and check a line file, and test its wiring",
        "host": "Run the clock, the trains and the broker",
        "passwords": "Write passwords and rights for your own Mosquitto",
    },
    "Put it to the test": {
        "simulate": "Work a whole day on virtual time",
        "check": "Prove the block safe, within bounds",
    },
}


class _Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, commands in _GROUPS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), said) for name, said in commands.items()])


app = typer.Typer(
    cls=_Grouped,
    help="The Siemens & Halske block of 1902. Start with: blockline demo",
    epilog="'blockline help COMMAND' lists its options. Each can also be set by a variable:"
    " --ca-file is BLOCKLINE_CA_FILE.",
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"blockline {__version__}")
        raise typer.Exit


@app.callback()
def _before(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _reader_gone(error: OSError) -> bool:
    """Windows calls a closed pipe an invalid argument."""
    windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or windows


def run(args: Sequence[str] | None) -> int:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in a code page that lacks most of our signs.
            utf_8 = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            encoding = "utf-8" if utf_8 else None
            stream.reconfigure(encoding=encoding, errors="replace", line_buffering=True)
    from protocol.errors import Trouble
    from protocol.i18n import cited, printable_lines

    given = list(sys.argv[1:] if args is None else args)
    try:
        app([*given[1:], "--help"] if given[:1] == ["help"] else given, prog_name="blockline")
    except Trouble as trouble:
        article = cited(trouble.article)
        print(printable_lines(f"{trouble}{article}"), file=sys.stderr)
        return trouble.exit_code
    except OSError as error:
        if not _reader_gone(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except SystemExit as leaving:
        return int(leaving.code or 0)
    return 0
