"""The kinds of duty, by their reasons, for the hints and the judge."""

CALLS = frozenset({"overdue", "unacknowledged", "slow"})  # with bell 3
ROUTINE = frozenset(
    {"open", "close", "announce", "block", "unblock", "finish", "acknowledge"}
    | {"set-route", "restore-route", "points"}
)
REPORTS = frozenset({"report-seal", "report-fault", "irregularity"})
MINOR = REPORTS | {"flap", "report-stopped"}  # no train waits for these
# No instruction has these, or they are word brought by someone whom a panel does not show. So a
# trainee is always told of them.
TOLD = frozenset(
    {"advise", "take-advice", "restored", "restore", "empty-release", "empty-block"}
    | {"ask-stuck", "close-unused", "suspend", "day"}
)
