"""Where commands come from: keys, MIDI, OSC, MQTT and the web."""
