"""Finds a jackd connection that is listed but carries nothing.

Each client wakes the next through a small shared file. If a client leaves just as ours opens,
libjack misses the news and keeps the old file (jack2's issue 721). Whoever takes that place is
then never woken by this process, and nothing but a new process helps.
"""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_MAPPING = re.compile(r"(\d+) +(/dev/shm/jack_sem\..*)")
_EVERY_SERVER_HAS = "freewheel"


def unreachable(ports: Iterable[str]) -> list[str]:
    """The ports whose clients this process cannot wake. It finds none where it cannot tell."""
    mapped: list[tuple[str, str]] = []
    with suppress(OSError):
        mapped = _MAPPING.findall(Path("/proc/self/maps").read_text(errors="replace"))
    known = [path for _, path in mapped if path.endswith(f"_{_EVERY_SERVER_HAS}")]
    files = {int(inode) for inode, _ in mapped}
    found = []
    for port in ports if known else ():
        with suppress(OSError):
            path = known[0].removesuffix(_EVERY_SERVER_HAS) + port.partition(":")[0]
            if os.stat(path).st_ino not in files:
                found.append(port)
    return found
