"""The synth over a network: an MP3 stream of its own, Icecast and Snapcast."""
