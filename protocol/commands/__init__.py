"""What can be said to a post or to the host: one type for each command, with its form."""
