"""Who may open which page: the Host and Origin checks, and a token for each page."""

import ipaddress
import secrets
import socket
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

from blockline.live.site import Site
from blockline.web import say
from broker.access import write_private
from broker.address import Address
from protocol.errors import BadInput
from protocol.line.model import Line

OVERVIEW, INSTRUCTOR = "/", "/instructor"
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that is mistaken for another on a tablet
_LENGTH = 16


def post_page(post: str) -> str:
    return f"/post/{quote(post, safe='')}"


def pages(line: Line) -> list[str]:
    return [OVERVIEW, *map(post_page, line.posts), INSTRUCTOR]


def token_file(site: Site) -> Path:
    return site.folder / "web.tokens"


def keep_tokens(site: Site) -> dict[str, str]:
    """Each page's token. They outlast a restart, so that a tablet's bookmark goes on working."""
    path = token_file(site)
    try:
        rows = path.read_text("utf-8", "replace").splitlines() if path.exists() else []
        kept = {w[0]: w[1] for w in map(str.split, rows) if len(w) == 2 and len(w[1]) >= _LENGTH}
        tokens = {page: kept.get(page) or _new_token() for page in pages(site.line)}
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
    tokens: dict[str, str] | None = None  # None: this machine only, and no token is asked for
    names: Sequence[str] = ()  # by which other devices know this machine

    def knows(self, host: str) -> bool:
        """A stranger's name pointed at this machine must not make its pages the stranger's."""
        name = host_name(host)
        if self.tokens is None:
            return Address(name, 0).loopback
        own = socket.gethostname().lower()
        try:
            return bool(ipaddress.ip_address(name))
        except ValueError:
            return name in ("localhost", own, f"{own}.local", *self.names)

    def opens(self, token: str) -> list[str]:
        """The pages that a token opens: its own and the line's, or for an instructor all."""
        if self.tokens is None:
            return pages(self.line)
        given = token.strip().encode(errors="replace")
        for page, wanted in self.tokens.items():
            if secrets.compare_digest(given, wanted.encode()):
                return pages(self.line) if page == INSTRUCTOR else [OVERVIEW, page]
        return []


def same_origin(origin: str | None, host: str) -> bool:
    """Browsers name the page that is asking. Other programs name none, and need not."""
    return origin is None or origin.lower() in (f"http://{host.lower()}", f"https://{host.lower()}")
