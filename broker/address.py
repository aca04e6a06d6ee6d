"""Where a broker is, and how to be let in."""

import ipaddress
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    tls: bool = False
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None

    @classmethod
    def parse(cls, url: str, ca_file: Path | None = None) -> "Address":
        """Raises `ValueError`, which never repeats the URL: it may hold a password."""
        try:
            parts = urlsplit(url if "://" in url else f"mqtt://{url}")
            port = parts.port
            (parts.hostname or "").encode("idna")
        except ValueError:
            raise ValueError("not a broker's address") from None
        stray = parts.path.strip("/") or parts.query or parts.fragment
        if parts.scheme not in ("mqtt", "mqtts") or not parts.hostname or stray:
            raise ValueError("not a broker's address")
        tls = parts.scheme == "mqtts"
        user, password = (
            None if x is None else unquote(x) for x in (parts.username, parts.password)
        )
        usual = 8883 if tls else 1883
        return cls(parts.hostname, usual if port is None else port, tls, user, password, ca_file)

    @property
    def place(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def __str__(self) -> str:
        """Safe to show and to log."""
        return f"{'mqtts' if self.tls else 'mqtt'}://{self.place}"

    def secret_url(self) -> str:
        """With its password: for a private file or a child's environment, never an argument."""
        login = ":".join(quote(x, safe="") for x in (self.user, self.password) if x is not None)
        return str(self).replace("://", f"://{login}@") if login else str(self)
