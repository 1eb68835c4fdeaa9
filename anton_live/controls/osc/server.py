"""Takes `/anton/<command>`, and sends `/anton/state/<field>` to whoever listens."""

import asyncio
import socket
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from math import inf
from time import monotonic
from typing import TYPE_CHECKING, Any

from anton_live import values
from anton_live.controls.osc.arguments import command_of
from anton_live.controls.osc.packets import pack, unpack
from anton_live.controls.osc.settings import Address, OscSettings
from anton_live.controls.throttle import Throttle
from anton_live.errors import InputError, SetupError
from anton_live.live.config import Config

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

_ROOT, _STATE, _ERROR = "/anton/", "/anton/state", "/anton/error"
_MOST_CALLERS = 8
_MOST_IN_A_PACKET = 128
_LARGEST_PACKET = 2**16
_COMPLAINT_SECONDS = 1.0

_Peer = tuple[socket.socket, Any]
"""A socket, and an address to which it sends."""


class OscServer:
    def __init__(self, performance: Controllable) -> None:
        self._performance, self._throttle = performance, Throttle(performance)
        self._targets: list[_Peer] = []
        self._callers: dict[_Peer, None] = {}
        self._state = performance.state
        self._complained_at = -inf
        self._unsubscribe = performance.subscribe("state", self._state_changed)

    def add_target(self, peer: _Peer) -> None:
        self._targets.append(peer)
        self._tell([peer], self._state)

    def close(self) -> None:
        self._unsubscribe()
        self._throttle.close()
        self._state_changed({**self._performance.state, "playing": False, "status": "ended"})

    async def listen(self, own: socket.socket) -> None:
        """Windows reports a reply to a closed port as a failed read, and asyncio's own datagram
        transport there never reads again."""
        loop = asyncio.get_running_loop()
        while True:
            try:
                data, sender = await loop.sock_recvfrom(own, _LARGEST_PACKET)
            except OSError:
                await asyncio.sleep(0.001)
            else:
                loop.call_soon(self._take, data, (own, sender))
                await asyncio.sleep(0)  # A flood must not hold up the conductor.

    def _take(self, data: bytes, caller: _Peer) -> None:
        for _, (address, arguments) in zip(range(_MOST_IN_A_PACKET), unpack(data), strict=False):
            try:
                if address == _STATE or address.startswith(f"{_STATE}/"):
                    self._answer(caller, address[len(_STATE) + 1 :], arguments)
                elif address.startswith(_ROOT) and address != _ERROR:
                    self._command(address.removeprefix(_ROOT), arguments)
                    self._welcome(caller)
            except InputError as error:
                self._complain(caller, error)

    def _command(self, name: str, arguments: list[Any]) -> None:
        if command := command_of(self._performance.config.commands.named(name), arguments):
            self._throttle.submit(command)

    def _answer(self, caller: _Peer, field: str, arguments: list[Any]) -> None:
        if field and arguments:
            return  # This is a state, and no question. An answer could echo for ever.
        state = self._performance.state
        if field and field not in state:
            raise InputError(f"the state has no {values.shown(field)}; it has {', '.join(state)}")
        if field:
            self._tell([caller], {field: state[field]})
        elif not self._welcome(caller):
            self._tell([caller], state)

    def _welcome(self, caller: _Peer) -> bool:
        """Says whether the caller is new, and so was sent the whole state."""
        new = caller not in self._callers
        self._callers.pop(caller, None)
        self._callers = dict.fromkeys([*self._callers, caller][-_MOST_CALLERS:])
        if new:
            self._state_changed(self._performance.state, but=caller)
            self._tell([caller], self._state)
        return new

    def _complain(self, caller: _Peer, error: InputError) -> None:
        _send([caller, *self._targets], pack(_ERROR, str(error)))
        if monotonic() > self._complained_at + _COMPLAINT_SECONDS:
            self._complained_at = monotonic()
            self._performance.notify(f"OSC: {error}")

    def _state_changed(self, state: dict[str, Any], but: _Peer | None = None) -> None:
        changed = {k: v for k, v in state.items() if k not in self._state or self._state[k] != v}
        self._state = state
        self._tell([peer for peer in (*self._targets, *self._callers) if peer != but], changed)

    def _tell(self, peers: list[_Peer], fields: Mapping[str, Any]) -> None:
        for field, value in fields.items() if peers else ():
            _send(peers, pack(f"{_STATE}/{field}", value))


def _send(peers: Iterable[_Peer], packet: bytes) -> None:
    for address, own in {address: own for own, address in peers}.items():
        with suppress(OSError):  # Nobody listens, or the buffer is full.
            # macOS refuses an address for a socket that is connected.
            own.send(packet) if _is_connected(own) else own.sendto(packet, address)


def _is_connected(own: socket.socket) -> bool:
    with suppress(OSError):
        return bool(own.getpeername())
    return False


async def _open(address: Address, stack: AsyncExitStack, *, listening: bool) -> socket.socket:
    """If not `listening` it is connected, so it hears nobody else and opens no way in."""
    found = await asyncio.get_running_loop().getaddrinfo(*address, type=socket.SOCK_DGRAM)
    # Most OSC programs use IPv4 only, where `localhost` may name IPv6 first.
    family, kind, _, _, place = min(found, key=lambda entry: entry[0] != socket.AF_INET)
    own = stack.enter_context(socket.socket(family, kind))
    own.setblocking(False)
    own.bind(place) if listening else own.connect(place)
    return own


async def _open_target(target: Address, stack: AsyncExitStack) -> _Peer:
    try:
        own = await _open(target, stack, listening=False)
    except (OSError, UnicodeError) as error:
        raise SetupError(f"cannot send OSC to {target.host}:{target.port}: {error}") from None
    return own, own.getpeername()


async def _listen(server: OscServer, address: Address, stack: AsyncExitStack) -> None:
    try:
        own = await _open(address, stack, listening=True)
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise SetupError(
            f"cannot listen for OSC on {address.host}:{address.port}: {reason}"
        ) from None
    task = asyncio.create_task(server.listen(own))
    stack.push_async_callback(asyncio.wait, [task])
    stack.callback(task.cancel)


@asynccontextmanager
async def serving(performance: Controllable) -> AsyncIterator[None]:
    settings: OscSettings = performance.config.sections["osc"]

    def reloaded(config: Config) -> None:
        if config.sections.get("osc", settings) != settings:
            performance.notify("osc: other addresses need a restart")

    async with AsyncExitStack() as stack:
        stack.callback(performance.subscribe("config", reloaded))
        server = OscServer(performance)
        try:
            if settings.listen:
                await _listen(server, settings.listen, stack)
                performance.expect_regeneration()
            for target in settings.send:
                server.add_target(await _open_target(target, stack))
            yield
        finally:
            server.close()
