"""Limits that are checked before a line file is parsed: past them, parsing itself runs away."""

import re
from itertools import accumulate

from protocol.i18n import Phrase, say

LARGEST = 1024 * 1024  # characters, without comments and strings
DEEPEST = 32  # parts of a dotted key, and brackets within brackets
LONGEST_WORD = 400  # characters of a bare key or a number
# A string, or a comment. One that is never closed runs to the end, so that no text is read twice.
_QUOTED = re.compile(
    r"""\"{3}(?:\\.|[^\\])*?(?:\"{3,5}|\\?\Z)|'{3}.*?(?:'{3,5}|\Z)"""
    r"""|"(?:\\.|[^"\\\n])*+"?|'[^'\n]*+'?|#[^\n]*+""",
    re.DOTALL,
)


def past_a_limit(text: str) -> Phrase | None:
    bare = _QUOTED.sub(lambda found: "" if found[0][0] == "#" else "q", text)
    if len(bare) > LARGEST:
        return say("line-too-large", most=LARGEST)
    if any(len(word) > LONGEST_WORD for word in re.findall(r"[\w-]+", bare)):
        return say("line-word-too-long", most=LONGEST_WORD)
    depths = accumulate(1 if mark in "[{" else -1 for mark in re.findall(r"[][{}]", bare))
    dots = (key.count(".") for key in re.split("[=,\n]", bare))
    if max(depths, default=0) > DEEPEST or max(dots) >= DEEPEST:
        return say("line-too-deep", most=DEEPEST)
    return None
