"""The host: the line clock, the trains and, unless one is given, the broker."""
