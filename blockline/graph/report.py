"""Prints the summary of a run, and writes its graph."""

from pathlib import Path

from blockline.graph.drawing import draw
from blockline.graph.journeys import journeys
from blockline.graph.marks import Registers
from blockline.graph.summary import summary
from blockline.i18n import say
from protocol.errors import BadInput
from protocol.i18n import printable
from protocol.line.model import Line
from protocol.topics import HOST


def check_name(graph: Path | None) -> None:
    """So that a slip of the hand cannot put a graph in the place of a timetable."""
    if graph and graph.suffix.lower() != ".svg":
        raise BadInput(say("graph-not-svg", file=graph))


def report(line: Line, registers: Registers, graph: Path | None) -> None:
    """Print the summary, and draw the graph if a file is named."""
    trains = journeys(line, registers.get(HOST, ()))
    if graph:
        try:
            graph.write_bytes(draw(line, registers, trains))
        except OSError as error:
            raise BadInput(say("unwritable", file=graph, cause=error.strerror)) from None
    print(printable(line.title), "", *summary(line, trains), sep="\n")
    if graph:
        print(printable(str(say("graph-written", file=graph))))
