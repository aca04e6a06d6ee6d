"""The simulated trains, and what they do to the posts."""
