"""Free polyphony in the style of Palestrina."""
