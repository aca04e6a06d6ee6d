"""One line on a terminal that shows how far a long job has got. A pipe gets nothing."""

import sys

from protocol.i18n import Phrase


def show_progress(said: Phrase | str = "") -> None:
    """With nothing to say, the line is wiped for what is printed next."""
    if sys.stderr.isatty():
        print(f"\r{said}\x1b[K", end="", file=sys.stderr, flush=True)
