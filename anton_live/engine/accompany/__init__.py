"""Counterpoint around a line that is being played, decided half a pulse at a time."""
