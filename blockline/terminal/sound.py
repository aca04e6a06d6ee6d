"""The sound of a bell: synthesised where the system has a player, else the terminal's own."""

import os
import shutil
import subprocess
import sys
import tempfile
import wave
from array import array
from collections.abc import Callable
from math import exp, sin, tau
from pathlib import Path

from broker.children import end

RATE = 16000
PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
# A small gong's partials are no harmonics: hertz, strength, and decay in a second.
_PARTIALS = ((1180, 0.5, 7), (2790, 0.3, 11), (4610, 0.2, 18))
_BLOWS = (0.0, 0.045, 0.09)  # one turn of the inductor trembles the hammer
_MOST_PLAYING = 6


def write_stroke(path: Path) -> None:
    def blow(t: float) -> float:
        return sum(a * exp(-decay * t) * sin(tau * hertz * t) for hertz, a, decay in _PARTIALS)

    times = (n / RATE for n in range(int(0.7 * RATE)))
    samples = array("h", (int(9000 * sum(blow(t - b) for b in _BLOWS if t >= b)) for t in times))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(samples.tobytes())


class Sound:
    def __init__(self, terminal_bell: Callable[[], None]) -> None:
        self.muted = False
        self._terminal_bell = terminal_bell
        # Over ssh, this machine's loudspeaker is in another room.
        remote = "SSH_CONNECTION" in os.environ
        self._players = [] if remote else [found for p in PLAYERS if (found := shutil.which(p))]
        self._playing: list[subprocess.Popen[bytes]] = []
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def strike(self) -> None:
        if self.muted:
            return
        try:
            if not self._play():
                self._terminal_bell()
        except (OSError, RuntimeError):
            self._players = []
            self._terminal_bell()

    def _play(self) -> bool:
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(self._file(), winsound.SND_FILENAME | winsound.SND_ASYNC)
            return True
        if self._players and len(self._playing) < _MOST_PLAYING:
            quiet, command = subprocess.DEVNULL, [self._players[0], self._file()]
            self._playing.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
            return True
        return False

    def listen(self) -> None:
        """A player that fails has no loudspeaker: give its stroke to the next."""
        for child in [child for child in self._playing if child.poll() is not None]:
            self._playing.remove(child)
            if child.returncode:
                self._players = [p for p in self._players if [p, self._file()] != child.args]
                self.strike()

    def _file(self) -> str:
        if not self._folder:
            self._folder = tempfile.TemporaryDirectory(prefix="blockline-")
            write_stroke(Path(self._folder.name, "bell.wav"))
        return str(Path(self._folder.name, "bell.wav"))

    def close(self) -> None:
        end(self._playing)
        if self._folder:
            self._folder.cleanup()
