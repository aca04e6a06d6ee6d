"""The wires, with what travels on them, and the order of the windows."""

from railway import Railway
from rich.console import Console

from blockline.views.diagram import overview, wires
from blockline.views.impulses import Impulse, Impulses
from protocol.messages import Stroke


def shown(work):
    return {name: post.readings() for name, post in work.simulation.posts.items()}


def test_each_turn_and_stroke_is_one_impulse_from_the_post_that_cranks():
    work = Railway()
    impulses = Impulses(work.line)

    def after(steps):
        return [
            found
            for post, seen in shown(work(steps)).items()
            for found in impulses.hear(post, seen)
        ]

    assert after("wait 1s") == []
    assert after("palezieux block even") == [Impulse("palezieux", "corberon", "even", "turn")] * 8
    assert set(after("corberon release even; corberon block even 1")) == {
        Impulse("corberon", far, "even", "turn") for far in ("palezieux", "chexbres")
    }
    assert list(impulses.hear("corberon", Stroke("2a", 0.0))) == [
        Impulse("chexbres", "corberon", "odd", "bell")
    ]


def test_the_wires_are_drawn_with_their_windows_and_impulses():
    work = Railway()("palezieux block even")
    travelling = [(Impulse("palezieux", "corberon", "even", "turn"), 0.25)]
    travelling.append((Impulse("chexbres", "corberon", "odd", "bell"), 0.5))
    assert wires(work.line, shown(work), travelling, 21).plain.split("\n") == [
        "○····♪···○ ○········○",
        "○········○ ●······«·●",
    ]


def test_status_lists_the_windows_as_they_stand_on_the_instrument():
    work, console = Railway(), Console(width=80)
    with console.capture() as printed:
        console.print(overview(work.line, shown(work), None, 0.0, 80))
    cells = (row.split("│")[2].split() for row in printed.get().splitlines() if "○" in row)
    assert [cell[0] for cell in cells] == ["1", "1a", "2a", "2"]
