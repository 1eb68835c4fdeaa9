"""Playing in time with others, by MIDI clock or Ableton Link."""
