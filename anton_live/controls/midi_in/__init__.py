"""MIDI controllers and keyboards: the map, pad lights, and call and response."""
