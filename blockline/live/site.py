"""Where a line is worked: its folder on this machine, and the broker to go to."""

import os
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

from blockline.i18n import say
from broker.address import Address
from broker.children import Child
from protocol.errors import BadInput, Unreachable
from protocol.i18n import language
from protocol.line.model import Line
from protocol.topics import HOST
from stations.register_lock import file_name, running

INSTRUCTOR = "instructor"
STARTED = "web.line"  # the folder and the lock of a line that `web` has started; no post has a dot
STARTING = 60.0  # seconds; a small machine starts many processes slowly
_ANSWERING = 10.0  # seconds for a broker that ought to be running already


@dataclass
class Site:
    line: Line
    source: str  # what `--line` would be given
    state: Path
    broker: Address | None = None  # None: the one that this folder's host runs
    ca_file: Path | None = None
    _host: Child | None = field(default=None, repr=False)

    @property
    def folder(self) -> Path:
        return self.state / file_name(self.line.name)

    @property
    def broker_down(self) -> Path:
        """While this file exists the host keeps its broker dead: no message could tell it so."""
        return self.folder / "broker.down"

    def joined(self) -> "Site":
        """The line that is running here, which may be one that `web --start-line` has started."""
        if running(self.folder, STARTED) and not running(self.folder, HOST):
            return replace(self, state=self.folder / STARTED)
        return self

    def url_file(self, user: str) -> Path:
        """A private file with the address and password that `user` needs."""
        return self.folder / "access" / f"{file_name(user)}.url"

    def locate(self, user: str = INSTRUCTOR) -> Address | None:
        if self.broker or not running(self.folder, HOST):
            return self.broker
        try:
            urls = (self.folder / "host.urls").read_text("utf-8").splitlines()
            found = [Address.parse(url, self.ca_file) for url in urls]
        except (OSError, ValueError):
            return None
        return next((address for address in found if address.user in (user, None)), None)

    def patience(self, asked: float | None) -> float:
        """Seconds to wait for the broker, which has yet to start if it is the line's own."""
        if asked is not None:
            return asked
        return _ANSWERING if self.broker else STARTING

    def require_broker(self) -> None:
        if not self.broker and not running(self.folder, HOST):
            raise Unreachable(say("no-line-running", line=self.line.name))

    def locate_or_start(self, user: str) -> Address | None:
        """As `locate`, and starts a host in the background if there is none."""
        if self._host and (code := self._host.poll()) is not None:
            self._host = None
            if code == BadInput.exit_code:
                raise BadInput(self.last_words(HOST))
        if not (self.broker or self._host or running(self.folder, HOST)):
            self._host = self.spawn(HOST, "host", "--until-idle", detached=True)
        return self.locate(user)

    def spawn(self, name: str, *args: str, detached: bool = False) -> Child:
        """Start a part of this line. Settings go by environment, which keeps a password private."""
        env = {k: v for k, v in os.environ.items() if not k.startswith("BLOCKLINE_")}
        env |= {"BLOCKLINE_LINE": self.source, "BLOCKLINE_STATE": str(self.state)}
        env |= {"BLOCKLINE_LANG": language(), "PYTHONUTF8": "1"}
        if self.broker:
            env["BLOCKLINE_BROKER"] = self.broker.secret_url()
        if self.ca_file:
            env["BLOCKLINE_CA_FILE"] = str(self.ca_file)
        self.folder.mkdir(parents=True, exist_ok=True)
        with self._log(name).open("wb") as log:
            return Child([sys.executable, "-P", "-m", "blockline", *args], log, env, detached)

    def _log(self, name: str) -> Path:
        return self.folder / f"{file_name(name)}.log"

    def last_words(self, name: str) -> str:
        lines = self._log(name).read_text("utf-8", "replace").splitlines()
        return lines[-1] if lines else ""
