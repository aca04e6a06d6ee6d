"""Which article an act or a refusal is cited under.

- `25` is that article of 1902. At a post with a frame, which has an instruction of its own, it is
  given its year.
- In a frame's rule, `5` or `5-crank` is that article of 1917, or whatever the frame's data gives
  for it in another year.
- `1938:III.5` names its instruction.
- `OURS` is no article: the rule is our own.
"""

from protocol.commands.base import OnSignal
from protocol.commands.block import Bulletin
from protocol.commands.frame import OpenCrank
from protocol.i18n import OURS
from protocol.line.model import Post
from protocol.messages import Letter
from stations.block.memory import block_has_failed
from stations.block.recovery import waited_out
from stations.handles import Side

PROCEDURE = "17"  # stands for art. 18 too, when the trains are odd


def dated(post: Post, article: str) -> str:
    return f"1902:{article}" if post.frame and article.isdecimal() else article


def cite(s: Side, article: str, of_frame: bool = False) -> str:
    if of_frame and s.post.frame and article[0].isdecimal() and ":" not in article:
        return s.post.frame.article(article)
    odd = article == PROCEDURE and s.instrument.direction == "odd"
    return dated(s.post, "18" if odd else article)


# Acts that several procedures share. Each of these gives the article of the one under way.


def of_signal(s: Side, _: object) -> str:
    if s.post.frame:
        return s.post.frame.article("5-crank")
    engine = any(train.kind == "engine-return" for train in s.watch.trains[:1])
    if s.watch.alone or (engine and s.instrument.direction == "even"):
        return "20"
    if s.instrument.through and any(train.kind == "works" for train in s.watch.trains[:1]):
        return "21"
    by_night = s.watch.for_night if s.gear.winch == "clear" else s.state.night
    return "19" if by_night and s.rear and s.rear.white and not s.ahead else PROCEDURE


def of_blocking(s: Side, _: object) -> str:
    return OURS if s.empty_cycle else "20" if s.gear.engine_due else PROCEDURE


def of_release(s: Side, _: object) -> str:
    if s.empty_cycle or (s.state.disc == "locked" and not s.watch.gone):
        return OURS
    return "22" if s.watch.wrong_line else "24"


def of_dispatch(s: Side, _: object) -> str:
    return "20" if s.rear else _by_telegraph(s)


def of_asking(s: Side, _: object) -> str:
    if s.for_wrong_line:
        return "22"
    called = s.watch.overdue and s.watch.overdue.made
    if not (called or s.desk.suspended or s.gear.arm == "vertical"):
        return OURS  # art. 24 has no telegraph before bell 3 or a guard's report
    return _by_telegraph(s)


def of_line_clear(s: Side, _: object) -> str:
    return of_telegram(s, s.desk.asked) if s.desk.asked else "24"


def of_telegram(s: Side, telegram: Letter) -> str:
    asked = s.desk.asked if telegram.kind == "clear" else telegram
    if telegram.kind in ("restored", "suspend"):
        return OURS if telegram.kind == "restored" else "24"
    return "22" if asked and asked.wrong_line else _by_telegraph(s)


def _by_telegraph(s: Side) -> str:
    """Art. 19 says nothing of how night trains are kept apart."""
    return OURS if s.state.night and not s.desk.suspended else "24"


def of_treadle(s: Side, _: object) -> str:
    return s.post.frame.article("10") if s.post.frame else "11"


def of_bulletin(s: Side, command: OnSignal) -> str:
    if frame := s.post.frame:
        return frame.article("14") if frame.signals[command.signal].kind == "entry" else "1902:6"
    if isinstance(command, Bulletin) and command.caution:
        return OURS if waited_out(s) and not block_has_failed(s) else "24"
    return "21" if s.rear and s.standing and s.standing.kind == "works" else "6"


def of_crank(s: Side, command: OnSignal) -> str:
    if not (s.post.frame and s.post.frame.signals[command.signal].through):
        return "5-crank"
    return "7-open" if isinstance(command, OpenCrank) else "7-back"
