"""Commands and the state over Open Sound Control."""
