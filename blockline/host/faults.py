"""The list of faults that lie on the line, as commands add to it and cure it."""

from dataclasses import replace

from blockline.host.state import HostState
from blockline.i18n import say
from protocol.errors import Refused
from protocol.faults import Change, Lay, LineFault, Once

MOST = 200  # so that the `clock` message stays within its limit


def change(state: HostState, command: Change) -> None:
    fault = command.fault
    named = list((replace(fault, serial=state.rev) if isinstance(fault, Once) else fault).each())
    kept = [
        words
        for words in state.faults
        if not isinstance(old := LineFault.read(words), Once)
        and not (old and any(new.same(old) for new in named))
    ]
    kept += [new.words for new in named] if isinstance(command, Lay) else []
    if len(kept) > MOST:
        raise Refused(say("too-many-faults", most=MOST), "too-many-faults")
    state.faults = tuple(kept)
