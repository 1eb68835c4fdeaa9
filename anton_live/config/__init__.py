"""TOML set-ups: what they hold, and how they are read."""
