"""The few SVG shapes that a graph is made of. Text is only ever set as text."""

from xml.etree.ElementTree import Element, SubElement

from protocol.i18n import printable

INK, PAPER, RULE, ALARM = "#26221c", "#fffdf6", "#cfc7b4", "#c1121f"
TRACKS = {"odd": "#17508f", "even": "#8a4b08"}
# Each bell and fault has its own shape, so that the graph can be printed without colour.
SIGNS = {
    "1": ("m0-3 3 5.5h-6z", INK),
    "2": ("m-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0", "#7d766a"),
    "3": ("m0-4.5 4 4.5-4 4.5-4-4.5z", "#e08600"),
    "unclear": ("m-2.5-2.5h5v5h-5z", "#7d766a"),
    "fault": ("m-5-3 2-2 3 3 3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3z", ALARM),
    "danger": ("m0-10 10 17h-20z", ALARM),
}


def shape(parent: Element, tag: str, tip: str = "", **attributes: str | float) -> Element:
    """`stroke_width` stands for `stroke-width`, and `class_` for `class`."""
    written = {
        name.strip("_").replace("_", "-"): value if isinstance(value, str) else number(value)
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, written)
    if tip:
        SubElement(element, "title").text = printable(tip)
    return element


def number(value: float) -> str:
    return f"{value:.2f}".rstrip("0").rstrip(".")


def label(parent: Element, text: object, x: float, y: float, **attributes: str | float) -> None:
    shape(parent, "text", "", x=x, y=y, **attributes).text = printable(str(text))


def sign(parent: Element, kind: str, x: float, y: float, tip: str = "") -> None:
    outline, colour = SIGNS.get(kind, SIGNS["unclear"])
    path = f"M{number(x)} {number(y)}{outline}"
    shape(parent, "path", tip, d=path, fill=colour, class_=f"sign-{kind}")
