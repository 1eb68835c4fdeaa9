"""The conductor, its timeline, clocks, commands and state."""
