"""A whole line in one process, on virtual time."""
