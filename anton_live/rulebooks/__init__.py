"""The styles of music, and the registry that names them."""
