"""Accompanying on stage: the player's keys, their place in time, and the choir's answers."""
