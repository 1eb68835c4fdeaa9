"""The synth itself. These modules load native libraries, so only child processes import them."""

from anton_live.devices.libraries import load_system_libraries

load_system_libraries()
