from random import randrange
from typing import Annotated

from blockline.cli import app
from blockline.cli.options import (
    Lang,
    LineName,
    Report,
    State,
    command_line,
    console,
    find_site,
    line_option,
    option,
    run_async,
)
from blockline.cli.post import in_terminal


@app.command()
def exam(
    trainee: Annotated[
        str | None, option("as", "Your post. Default: a block post.", metavar="POST")
    ] = None,
    level: Annotated[
        int,
        option("level", "1: trains one way. 2: both ways. 3: up to two faults.", min=1, max=3),
    ] = 1,
    seed: Annotated[
        int | None, option("seed", "The same seed gives the same exam.", min=0, max=10**9)
    ] = None,
    printed: Annotated[bool, option("print", "Write it as a drill, fault and all.")] = False,
    report: Report = None,
    line: LineName = "1902",
    state: State = None,
    lang: Lang = None,
) -> None:
    """Work a post through a hidden fault, or none, and be marked."""
    from blockline.cli.actions.exercise import Attempt, run_exercise
    from blockline.drill.exam import draw_exam, usual_post
    from blockline.i18n import say
    from protocol.errors import BadInput

    site, drawn = find_site(line, state), randrange(1, 10_000) if seed is None else seed
    post = site.line.post(trainee) if trainee else usual_post(site.line)
    if printed and report:
        raise BadInput(say("not-together", "--print", "--report"))
    if not (printed or in_terminal()):
        raise BadInput(say("exam-needs-terminal"))
    same = ["--as", post.id, "--level", str(level), "--seed", str(drawn), *line_option(line)]

    async def take() -> None:
        paper = await draw_exam(site.source, post.id, level, drawn)
        if printed:
            print(f"line {site.source}\n{paper.text}", end="")
            return
        again = command_line("exam", *same)
        await run_exercise(Attempt(paper.drill, post, False, again, report), site, console())

    run_async(take())
