"""A station frame: an interlocking driven by the locking table in `protocol/line/data/frames`."""
