"""The one place that reads users' text files, however an editor or spreadsheet saved them."""

import codecs
import re
from pathlib import Path

from protocol.errors import BadInput
from protocol.i18n import say

LARGEST = 16 * 1024 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# No Western word has such a run of accented letters: it is another code page, or damaged UTF-8.
_NOT_WESTERN = re.compile(rb"[\xc0-\xff]{3}|[\x80-\x9f\xa1-\xff]{4}|\xc3[\x80-\xbf]")


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST + 1)
    except OSError as error:
        raise BadInput(say("unreadable", file=path, cause=error.strerror)) from None
    if len(data) > LARGEST:
        raise BadInput(say("too-large", file=path, limit=LARGEST >> 20))
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if encoding == "cp1252" and (odd := _NOT_WESTERN.search(data)):
            raise BadInput(
                say("unknown-encoding", file=path, line=data.count(10, 0, odd.end()) + 1)
            )
        if "\0" not in text:
            # Joined files leave byte-order marks inside, and old editors end with Ctrl-Z.
            return re.sub("\r+\n|\r", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    raise BadInput(say("not-text", file=path))


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if (
        data.count(0) > len(data) // 10
    ):  # UTF-16 without its mark: Latin letters leave every other byte empty
        return ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp1252"]
