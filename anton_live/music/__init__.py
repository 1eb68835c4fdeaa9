"""Musical values: immutable, exact and free of I/O."""
