"""The synth itself. These modules import pyo, so only child processes load them."""

from anton_live.devices.libraries import load_system_libraries

load_system_libraries()
