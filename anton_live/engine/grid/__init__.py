"""The engine for counterpoint on a time grid."""
