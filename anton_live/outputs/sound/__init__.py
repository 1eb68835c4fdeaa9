"""The synth itself. These modules import pyo, so only child processes load them."""
