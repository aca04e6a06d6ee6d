"""What the rules ask of a keeper: one list of duties for the automatic one, hints and judge."""
