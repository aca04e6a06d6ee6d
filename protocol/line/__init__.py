"""A line and its frames as data: the model, and the files that describe it."""
