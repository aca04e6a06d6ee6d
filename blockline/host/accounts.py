"""Who may write what: a post its own topics, the instructor anyone's `command`."""

import secrets
from dataclasses import replace

from blockline.live.site import INSTRUCTOR, Site
from broker.access import Account, mosquitto_passwords, mosquitto_rights, write_private
from broker.address import Address
from protocol.line.model import Line
from protocol.topics import HOST, topic

LAYOUT = "layout"  # JMRI, or the boards that work a line's sensors and signals


def _hardware(line: Line, user: str) -> tuple[list[str], list[str]]:
    """What a user writes and reads: a post drives its outputs, and the layout the sensors."""
    posts = [post for post in line.posts.values() if user in (post.id, LAYOUT)]
    sensors = sorted({sensor.topic for post in posts for sensor in post.sensors})
    outputs = [output.topic for post in posts for output in post.outputs]
    return sensors if user == LAYOUT else outputs, sensors + outputs


def set_up(site: Site, public: Address) -> list[Account]:
    """Write everyone's address and password to a private file. Passwords made earlier are kept."""
    line, accounts = site.line.name, []
    layout = [LAYOUT] if any(_hardware(site.line, LAYOUT)) else []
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
        accounts.append(Account(user, password, [writes, *drives], [topic(line, "#"), *hears]))
        write_private(file, replace(public, user=user, password=password).secret_url() + "\n")
    write_private(file.with_name("mosquitto.passwords"), mosquitto_passwords(accounts))
    write_private(file.with_name("mosquitto.acl"), mosquitto_rights(accounts))
    return accounts
