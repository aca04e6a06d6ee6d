"""Who may open which page: the Host and Origin checks, and a token for each page."""

import ipaddress
import secrets
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from urllib.parse import quote, urlsplit

from blockline.live.site import Site
from blockline.web import say
from broker.access import write_private
from broker.address import Address
from protocol.errors import BadInput
from protocol.line.model import Line

OVERVIEW, INSTRUCTOR, LEARN, TEACHER = "/", "/instructor", "/learn", "/teacher"
STAFF = (INSTRUCTOR, TEACHER)
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that is mistaken for another on a tablet
_LENGTH = 16


def post_page(post: str) -> str:
    return f"/post/{quote(post, safe='')}"


class Mode(Enum):
    OPEN = auto()
    KIOSK = auto()  # the pages are for passers-by, and only the instructor's is for staff
    CLASS = auto()  # there is no shared line, and each pupil has one of their own


def pages(line: Line, mode: Mode = Mode.OPEN) -> list[str]:
    """The last is the staff's."""
    if mode is Mode.CLASS:
        return [LEARN, TEACHER]
    return [OVERVIEW, *map(post_page, line.posts), *[LEARN] * (mode is Mode.OPEN), INSTRUCTOR]


def token_file(site: Site) -> Path:
    return site.folder / "web.tokens"


def keep_tokens(site: Site) -> dict[str, str]:
    """Each page's token. They outlast a restart, so that a tablet's bookmark goes on working."""
    path = token_file(site)
    try:
        rows = path.read_text("utf-8", "replace").splitlines() if path.exists() else []
        kept = {w[0]: w[1] for w in map(str.split, rows) if len(w) == 2 and len(w[1]) >= _LENGTH}
        tokens = {page: kept.get(page) or _new_token() for page in (*pages(site.line), TEACHER)}
        path.parent.mkdir(parents=True, exist_ok=True)
        write_private(path, "".join(f"{page} {token}\n" for page, token in tokens.items()))
    except OSError as error:
        raise BadInput(say("tokens-unwritable", file=path, cause=error.strerror)) from None
    return tokens


def _new_token() -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(_LENGTH))


def host_name(authority: str) -> str:
    """The name in `NAME[:PORT]`, as a browser sends it. Empty if that is not what was given."""
    try:
        parts = urlsplit(f"//{authority}")
        parts.port  # noqa: B018 (raises unless it is a number)
        whole = parts.netloc == authority and parts.username is None and " " not in authority
        return (parts.hostname or "").rstrip(".").encode("idna").decode() if whole else ""
    except ValueError:
        return ""


@dataclass(frozen=True)
class Gate:
    line: Line
    tokens: dict[str, str] | None = None  # None: no token is asked for
    names: Sequence[str] | None = None  # by which other devices know this machine; None: none may
    mode: Mode = Mode.OPEN

    @property
    def pages(self) -> list[str]:
        return pages(self.line, self.mode)

    def token(self, page: str) -> str:
        """The one that a link needs. On this machine only the staff's pages need one."""
        needed = self.tokens and (self.names is not None or page in STAFF)
        return self.tokens[page] if self.tokens and needed else ""

    def knows(self, host: str) -> bool:
        """A stranger's name pointed at this machine must not make its pages the stranger's."""
        name = host_name(host)
        if self.names is None:
            return Address(name, 0).loopback
        own = socket.gethostname().lower()
        try:
            return bool(ipaddress.ip_address(name))
        except ValueError:
            return name in ("localhost", own, f"{own}.local", *self.names)

    def opens(self, token: str) -> list[str]:
        """The pages that a token opens: its own and the line's, or for the staff all."""
        given, every = token.strip().encode(errors="replace"), self.pages
        for page in (page for page in every if self.token(page)):
            if secrets.compare_digest(given, self.token(page).encode()):
                return [each for each in every if page in STAFF or each in (OVERVIEW, page)]
        return [page for page in every if not self.token(page)]


def same_origin(origin: str | None, host: str) -> bool:
    """Browsers name the page that is asking. Other programs name none, and need not."""
    return origin is None or origin.lower() in (f"http://{host.lower()}", f"https://{host.lower()}")
