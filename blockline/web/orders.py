"""What each page may ask for. Whether it is then done is for the post or the host to say."""

from dataclasses import dataclass

from blockline.drill.language import read_step
from blockline.drill.runner import Runner
from blockline.drill.running import Running, check_possible
from blockline.live.children import Children
from blockline.live.client import Client, accepted
from blockline.live.site import Site
from blockline.web import say
from protocol.commands import OPEN_TO_POSTS, host_grammar, keeper_grammar
from protocol.errors import Refused
from protocol.line.model import Post
from protocol.messages import Reply, Request
from protocol.topics import BROKER, HOST


@dataclass(frozen=True)
class Railway:
    """The line as this server reaches it. With a `children`, its processes are the server's own."""

    site: Site
    client: Client
    children: Children | None = None


class Orders(Running):
    """One visitor's commands, answered in that visitor's language."""

    def __init__(self, railway: Railway, lang: str) -> None:
        super().__init__(railway.site, railway.client)
        self._children, self._lang = railway.children, lang

    async def from_keeper(self, post: Post, words: list[str]) -> None:
        if words and words[0] in OPEN_TO_POSTS:
            party, grammar = HOST, host_grammar(self.line)
        else:
            party, grammar = post.id, keeper_grammar(self.line, post)
        accepted(await self.ask(party, " ".join(grammar.read(words))))

    async def from_instructor(self, words: list[str]) -> None:
        step = read_step(self.line, words, live=True)
        check_possible(step.words, self.site, attach=False)
        await Runner(self).do(step)

    async def from_onlooker(self, words: list[str]) -> None:
        raise Refused(say("only-looking"))

    async def ask(self, party: str, command: str) -> Reply:
        # A command is not kept for a party that is away: it would act when nobody expects it.
        if not self.client.liveness.alive(party):
            raise self.client.unreachable(party)
        request = Request(command, lang=self._lang, by_hand=True)
        return await self.client.ask(party, request)

    async def kill(self, name: str) -> None:
        if self._children and name in self._children.processes:
            self._children.kill(name)
        else:
            await super().kill(name)

    async def start(self, name: str) -> None:
        """A post of our own crew must end with us, so it is not left to run by itself."""
        if not self._children or name == BROKER:
            await super().start(name)
            return
        child = self._children.processes.get(name)
        if not child or child.poll() is not None:
            self._children.start(name)
        await self._children.ready([name])
