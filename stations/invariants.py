"""What no input may do to a post, asserted before each commit. A post that fails stores nothing.

None of these rests on what a neighbour says, so no message can end a post by them.
"""

from stations.state import State


def check_change(before: State, after: State) -> None:
    assert after.seq >= before.seq, "the register's sequence went back"
    assert after.letters >= before.letters, "a telegram's number will be used twice"
    assert after.world != before.world or after.struck >= before.struck, "a track event was undone"
    for name, end in after.ends.items():
        if (was := before.ends[name]) is not end and was.epoch == end.epoch:
            assert end.turns >= was.turns and end.heard >= was.heard, "a window moved back"
            assert end.turns == was.turns or after.seq > before.seq, "a turn went uncounted"
    for gear in after.gear.values():
        assert gear.arm != "clear" or gear.winch == "clear", "an arm is clear without its winch"
