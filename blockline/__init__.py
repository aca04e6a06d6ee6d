"""Blockline, a networked emulator of the 1902 Siemens & Halske block.

`main` and `__version__` are the whole public Python interface. Programs work a line through
the command line and MQTT.
"""

from collections.abc import Sequence

__all__ = ["__version__", "main"]
__version__ = "0.1.0"


def main(args: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    from blockline.cli import run

    return run(args)
