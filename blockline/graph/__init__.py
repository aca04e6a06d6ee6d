"""The time-distance graph and the summary of delays, both read from registers alone."""
