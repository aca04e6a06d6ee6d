"""A line of real processes: where it lives, how it is started, and how it is reached."""
