"""Who may write what: a post its own topics, the instructor anyone's `command`."""

import re
import secrets
from collections.abc import Sequence
from dataclasses import replace

from blockline.i18n import say
from blockline.live.site import INSTRUCTOR, Site
from broker.access import Account, mosquitto_passwords, mosquitto_rights, write_private
from broker.address import Address
from protocol.errors import BadInput
from protocol.i18n import printable
from protocol.line.model import Line
from protocol.topics import HOST, topic

LAYOUT = "layout"  # JMRI, or the boards that work a line's sensors and signals
_LEVEL = r"[^\s/#+*>\x00-\x1f\x7f-\x9f]"
# Its first level is named, so that it can take in nothing of the line's own.
_FILTER = re.compile(rf"(?!\$|blockline(/|$))/?{_LEVEL}+(/({_LEVEL}*|\+))*(/#)?")


def _hardware(line: Line, user: str) -> tuple[list[str], list[str]]:
    """What a user writes and reads: a post drives its outputs, and the layout the sensors."""
    posts = [post for post in line.posts.values() if user in (post.id, LAYOUT)]
    sensors = sorted({sensor.topic for post in posts for sensor in post.sensors})
    outputs = [output.topic for post in posts for output in post.outputs]
    return sensors if user == LAYOUT else outputs, sensors + outputs


def set_up(site: Site, public: Address, others: Sequence[str] = ()) -> list[Account]:
    """Write everyone's address and password to a private file. Passwords made earlier are kept.

    `others` are the topics of the rest of a club's traffic, which the layout may write and read.
    """
    if wrong := next((other for other in others if not _FILTER.fullmatch(other)), None):
        raise BadInput(say("bad-layout-topic", topic=printable(wrong[:80])))
    line, accounts = site.line.name, []
    layout = [LAYOUT] if others or any(_hardware(site.line, LAYOUT)) else []
    for user in (*site.line.posts, HOST, INSTRUCTOR, *layout):
        file = site.url_file(user)
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            password = Address.parse(file.read_text("utf-8").strip()).password
        except (OSError, ValueError):
            password = None
        password = password or secrets.token_hex(16)
        writes = topic(line, "+", "command") if user == INSTRUCTOR else topic(line, user, "#")
        drives, hears = _hardware(site.line, user)
        if user == LAYOUT:
            drives, hears = [*drives, *others], [*hears, *others]
        accounts.append(Account(user, password, [writes, *drives], [topic(line, "#"), *hears]))
        write_private(file, replace(public, user=user, password=password).secret_url() + "\n")
    write_private(file.with_name("mosquitto.passwords"), mosquitto_passwords(accounts))
    write_private(file.with_name("mosquitto.acl"), mosquitto_rights(accounts))
    return accounts
