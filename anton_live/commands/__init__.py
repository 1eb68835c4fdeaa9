"""The commands that every control speaks, and the cues and presets made of them."""
