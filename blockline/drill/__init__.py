"""Drills: the language, and the benches that they run on."""
