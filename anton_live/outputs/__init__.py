"""Where the music goes: MIDI, the synth and recordings."""
