"""The rulebooks and the clingo controls that solve them."""
