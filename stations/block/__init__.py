"""The block of 1902: its locks and apparatus, its wire, and what its keeper writes down."""
