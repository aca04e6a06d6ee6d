"""The command line, with completion and history. While it is empty, single keys work the post."""

from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.suggester import Suggester
from textual.widgets import Input

from blockline.views.controls import KEYS
from protocol.grammar import Grammar, fold, plain_verb
from protocol.i18n import typed

_SINGLE = {*KEYS, " ", "!", "?", "<", ">", "left", "right", "tab", "shift+tab"}


def completions(grammar: Grammar, text: str) -> list[str]:
    """The words that the last one typed may become."""
    *before, begun = text.split(" ")
    before = [word for word in before if word]
    plain = grammar.following(before)
    for spoken in (typed(plain, verb=plain_verb(before)), plain):  # English is always understood
        if found := [word for word in spoken if fold(word).startswith(fold(begun))]:
            return found
    return []


def _with_last(text: str, word: str) -> str:
    return text[: text.rfind(" ") + 1] + word


class _Suggester(Suggester):
    def __init__(self, grammar: Grammar) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._grammar = grammar

    async def get_suggestion(self, value: str) -> str | None:
        found = completions(self._grammar, value)
        return _with_last(value, found[0]) if found else None


class Prompt(Input):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "complete"),
        Binding("up", "recall(-1)"),
        Binding("down", "recall(1)"),
        Binding("escape", "offer('')"),
    ]

    class SingleKey(Message):
        def __init__(self, key: str) -> None:
            super().__init__()
            self.key = key

    def __init__(self, grammar: Grammar, placeholder: str) -> None:
        super().__init__(
            placeholder=placeholder,
            suggester=_Suggester(grammar),
            max_length=200,
            select_on_focus=False,
            compact=True,
        )
        self.cursor_blink = False
        self._grammar = grammar
        self._history: list[str] = []
        self._recalled = 0

    async def on_key(self, event: events.Key) -> None:
        """Editing keys act here and now, so that they keep their order in a burst of typing."""
        key = (event.is_printable and event.character) or event.key
        if not self.value and key in _SINGLE:
            self.post_message(self.SingleKey(key))
        elif key == "enter":
            self._submit()
        elif bound := self._bindings.key_to_bindings.get(event.key):
            await self.run_action(bound[0].action)
        else:
            return
        event.stop()
        event.prevent_default()

    def _submit(self) -> None:
        said = self.value.strip()
        if said and said not in self._history[-1:]:
            self._history.append(said)
        self._recalled = len(self._history)
        self.action_offer("")
        self.post_message(self.Submitted(self, said))

    def action_offer(self, text: str) -> None:
        self.value, self.cursor_position = text, len(text)

    def action_complete(self) -> None:
        for word in completions(self._grammar, self.value)[:1]:
            self.action_offer(_with_last(self.value, f"{word} "))

    def action_recall(self, by: int) -> None:
        self._recalled = max(0, min(len(self._history), self._recalled + by))
        self.action_offer([*self._history, ""][self._recalled])
