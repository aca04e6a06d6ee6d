"""Accounts and topic rights, written out for either broker."""

import base64
import hashlib
import os
import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Account:
    user: str
    password: str = field(repr=False)
    writes: Sequence[str]
    reads: Sequence[str]


def write_private(path: Path, text: str) -> None:
    """Replace a file in one move, readable by its owner alone."""
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(text.encode())
    for _ in range(40):
        with suppress(PermissionError):  # Windows, while someone reads the old one
            draft.replace(path)
            return
        time.sleep(0.05)
    draft.replace(path)


def mosquitto_passwords(accounts: Sequence[Account]) -> str:
    lines = []
    for account in accounts:
        salt, rounds = secrets.token_bytes(12), 101
        digest = hashlib.pbkdf2_hmac("sha512", account.password.encode(), salt, rounds)
        salt_text, digest_text = (base64.b64encode(part).decode() for part in (salt, digest))
        lines.append(f"{account.user}:$7${rounds}${salt_text}${digest_text}\n")
    return "".join(lines)


def mosquitto_rights(accounts: Sequence[Account]) -> str:
    return "\n".join(
        f"user {account.user}\n"
        + "".join(f"topic read {topic}\n" for topic in account.reads)
        + "".join(f"topic write {topic}\n" for topic in account.writes)
        for account in accounts
    )


def _subject(topic: str) -> str:
    """As NATS spells it: levels are parted by dots, so a dot is `//`, and an empty level `/`."""
    levels = topic.translate(str.maketrans("+#", "*>")).split("/")
    return ".".join(level.replace(".", "//") or "/" for level in levels)


def nats_users(accounts: Sequence[Account]) -> list[dict[str, object]]:
    def subjects(topics: Sequence[str]) -> list[str]:
        # In MQTT `a/#` also matches `a`, and NATS subscribes to both.
        both = [*topics, *(topic[:-2] for topic in topics if topic.endswith("/#"))]
        return list(map(_subject, both))

    return [
        {
            "user": account.user,
            "password": account.password,
            "allowed_connection_types": ["MQTT"],
            "permissions": {
                "publish": {"allow": subjects(account.writes)},
                "subscribe": {"allow": [*subjects(account.reads), "$MQTT.sub.>"]},
            },
        }
        for account in accounts
    ]
