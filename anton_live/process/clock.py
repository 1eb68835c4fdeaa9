"""The clock that all processes share. Every deadline and time stamp is read from it."""

import sys
import time

# On Windows, `perf_counter` is the clock that is known to be fine and the same in every process.
now = time.perf_counter if sys.platform == "win32" else time.monotonic
