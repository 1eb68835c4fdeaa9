"""Recordings that grow while the music plays, and are readable at every moment."""
