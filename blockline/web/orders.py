"""What each page may ask for. Whether it is then done is for the post or the host to say."""

from dataclasses import dataclass
from functools import cache

from blockline.drill.language import read_step
from blockline.drill.processes import Real
from blockline.drill.runner import Runner, check_possible
from blockline.drill.target import Pace, Target
from blockline.live.children import Children
from blockline.live.client import Client
from blockline.live.site import Site
from blockline.web import say
from protocol.commands.base import Command, HostCommand, OpenToPosts
from protocol.errors import Refused
from protocol.line.model import Line, Post
from protocol.parsers import Addressed, keeper_parser, said
from protocol.spelling import Parser
from protocol.topics import HOST


@dataclass(frozen=True)
class Reach:
    """The line as this server reaches it. With `children`, its processes are the server's own."""

    site: Site
    client: Client
    children: Children | None = None


@cache
def _open_to(line: Line, post: Post) -> Parser[Command]:
    return Parser(keeper_parser(line, post).phrasings, said(OpenToPosts.kinds(), line))


class Orders:
    """One visitor's commands, answered in that visitor's language."""

    def __init__(self, reach: Reach, lang: str) -> None:
        self._site = reach.site
        self._target = Target(Real(reach.site, reach.client, reach.children, lang), Pace.FREE)

    async def from_keeper(self, post: Post, words: list[str]) -> None:
        await self.give(post, _open_to(self._site.line, post).parse(tuple(words)))

    async def give(self, post: Post, command: Command) -> None:
        party = HOST if isinstance(command, HostCommand) else post.id
        await Runner(self._target).do(Addressed(party, command))

    async def from_instructor(self, words: list[str]) -> None:
        action = read_step(self._site.line, words, live=True).action
        check_possible(action, self._site, attach=False)
        await Runner(self._target).do(action)

    async def from_onlooker(self, words: list[str]) -> None:
        raise Refused(say("only-looking"))
