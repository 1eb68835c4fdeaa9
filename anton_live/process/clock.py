"""The clock that all processes share. Every deadline and time stamp is read from it."""

import sys
import time

# Before Python 3.13, `monotonic` ticks only every 15.6 ms on Windows. `perf_counter` is fine, and
# the same in every process.
now = time.perf_counter if sys.platform == "win32" else time.monotonic
