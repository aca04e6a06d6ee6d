"""Drills: the language, and the line that they run on."""
