"""Finds the addresses by which other devices on the network can reach this machine."""

import socket
import sys
from contextlib import suppress

EVERYWHERE = ("0.0.0.0", "::")
"""The hosts that stand for all of this machine's addresses when a server listens."""
_GET_ADDRESS = 0x8915 if sys.platform == "linux" else 0xC0206921
"""The ioctl SIOCGIFADDR."""
_VIRTUAL = ("docker", "br", "veth", "virbr", "tun", "utun", "vmnet")


def own_addresses() -> list[str]:
    """Lists this machine's IPv4 addresses apart from loopback, the likeliest for a phone first.

    It asks no name server, as a hall may have none.
    """
    return [address for address in _interface_addresses() if not address.startswith("127.")]


def _interface_addresses() -> list[str]:
    found: list[str] = []
    if sys.platform == "win32":
        with suppress(OSError):  # Windows answers for its own name from its interfaces.
            found = socket.gethostbyname_ex(socket.gethostname())[2]
    else:
        from fcntl import ioctl

        with suppress(OSError), socket.socket() as probe:
            names = [name for _, name in socket.if_nameindex()]
            for name in sorted(names, key=lambda name: name.startswith(_VIRTUAL)):
                with suppress(OSError):
                    answer = ioctl(probe, _GET_ADDRESS, name.encode().ljust(256, b"\0"))
                    found.append(socket.inet_ntoa(answer[20:24]))
    return found
