"""The command line. Each module here adds its commands, and imports the heavy parts only to run."""

import io
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from blockline import __version__

app = typer.Typer(
    help="The Siemens & Halske block of 1902, Palézieux to Chexbres. Start with: blockline demo",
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


def run(args: Sequence[str] | None) -> int:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", line_buffering=True)
    from protocol.errors import Trouble
    from protocol.i18n import cited, printable_lines

    try:
        app(args, prog_name="blockline")
    except Trouble as trouble:
        article = cited(trouble.article)
        print(printable_lines(f"{trouble}{article}"), file=sys.stderr)
        return trouble.exit_code
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except SystemExit as leaving:
        return int(leaving.code or 0)
    return 0
