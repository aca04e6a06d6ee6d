"""The failures a user can meet. Each is one sentence and an exit code."""

from protocol.i18n import Phrase


class Trouble(Exception):
    exit_code = 1
    code = "failed"
    article = ""

    def __init__(self, phrase: Phrase | str) -> None:
        super().__init__(phrase)
        self.phrase = phrase

    def text(self, language: str | None = None) -> str:
        return self.phrase if isinstance(self.phrase, str) else self.phrase.text(language)

    def __str__(self) -> str:
        return self.text()


class Refused(Trouble):
    """Understood, but not allowed now. Nothing has changed."""

    def __init__(self, phrase: Phrase | str, code: str = "refused", article: str = "") -> None:
        super().__init__(phrase)
        self.code = code
        self.article = article


class BadInput(Trouble):
    exit_code = 2
    code = "bad-input"


class Unreachable(Trouble):
    exit_code = 3
    code = "unreachable"
