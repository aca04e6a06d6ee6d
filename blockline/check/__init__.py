"""Explores every reachable state of the real core, and writes any violation as a drill."""
