"""A real-time composer of Renaissance counterpoint."""
