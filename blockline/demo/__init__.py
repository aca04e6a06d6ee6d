"""The demo: two trains and one lapse on real posts, explained as it happens."""
