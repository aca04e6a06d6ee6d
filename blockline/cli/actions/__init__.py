"""What the commands do. These are imported only to run, so that `--help` stays quick."""
