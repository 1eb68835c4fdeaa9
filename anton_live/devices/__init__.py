"""MIDI ports, JACK and sound servers, for outputs and controls alike."""
