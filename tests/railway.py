"""A simulated line that tests work with transcripts in the drill language."""

import asyncio
from pathlib import Path

from blockline.drill.files import read_drill
from blockline.drill.language import read_step
from blockline.drill.runner import Runner
from blockline.drill.simulated import Simulated
from blockline.drill.target import Target
from blockline.sim.scenario import Spell
from protocol.line.load import load_line
from protocol.parsers import Placed

EVEN_IN_FIRST_SECTION = """
palezieux open even
palezieux treadle even
palezieux close even
palezieux block even
"""
EVEN_PAST_CORBERON = f"""{EVEN_IN_FIRST_SECTION}
corberon open even
corberon treadle even
corberon contact 1
corberon close even
"""
ODD_PAST_CORBERON = """
chexbres open odd
chexbres treadle odd
chexbres close odd
chexbres block odd
corberon open odd
corberon contact 2
corberon close odd
"""


class Railway:
    def __init__(self, year="1902"):
        self.year, self.line = year, load_line(year)
        simulated = Simulated(self.line)
        self.simulation, self.runner = simulated.simulation, Runner(Target(simulated))

    def __call__(self, *transcript):
        """Work these steps; `;` parts steps as a new line does."""
        text = "\n".join(transcript).replace(";", "\n")
        asyncio.run(self.runner.run(read_drill(text, Path("transcript"), self.year)))
        return self

    def refuses(self, step, code, article):
        """The step is refused in these terms, and changes nothing."""
        post, command = step.split(" ", 1)
        before = self.simulation.stored(post)
        reply = self.simulation.ask(post, command)
        assert (reply.ok, reply.code, reply.article) == (False, code, article)
        assert reply.message.count(".") >= 2, "it says what is locked, and what to do"
        assert self.simulation.stored(post) == before
        return self

    def words(self, party):
        return [" ".join(entry.words) for entry in self.simulation.registers[party]]


def stored(work):
    return {post: work.simulation.stored(post) for post in work.line.posts}


def given(party, text, line=None):
    """A command or a fault for a day's list of acts."""
    return read_step(
        line or load_line("1902"), f"{party} {text}".removeprefix("host ").split()
    ).action


def spell(text, begins, ends, line=None):
    party, command = given("host", text, line)
    return Spell(Placed(party, command.fault), begins, ends)
