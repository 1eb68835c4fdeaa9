"""One connection to the broker, on an event loop that the music does not share."""

import asyncio
import logging
import secrets
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from typing import Any

from aiomqtt import Client, Message, MqttCodeError, MqttError, ProtocolVersion, Will
from paho.mqtt.subscribeoptions import SubscribeOptions

from anton_live.controls.mqtt.settings import MqttSettings
from anton_live.controls.mqtt.topics import Received

_KEEPALIVE_SECONDS = 15
_ANSWER_SECONDS = 5
_PARTING_SECONDS = 0.2
_UNSUPPORTED_VERSION = 132
_LOGIN_REFUSALS = (134, 135)
_FIRST_FAILURE_CODE = 128


class _Inline(ThreadPoolExecutor):
    """aiomqtt connects in a worker thread, which the interpreter would wait for at exit."""

    def submit(self, job: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(job(*arguments, **named))
        except Exception as error:
            future.set_exception(error)
        return future


def new_loop() -> asyncio.AbstractEventLoop:
    """Connecting blocks it. It is a selector loop, which aiomqtt needs on Windows too."""
    loop = asyncio.SelectorEventLoop()
    loop.set_default_executor(_Inline())
    # A broken connection fails several futures at once, and is reported once.
    loop.set_exception_handler(lambda _loop, _context: None)
    return loop


def run(job: Coroutine[Any, Any, Any]) -> Any:
    with asyncio.Runner(loop_factory=new_loop) as runner:
        return runner.run(job)


def refused_login(error: BaseException) -> bool:
    return isinstance(error, MqttCodeError) and error.rc in _LOGIN_REFUSALS


def explain(error: BaseException) -> str:
    if refused_login(error):
        return "not authorized; check the user name and password"
    return str(error) or type(error).__name__


@asynccontextmanager
async def connected(
    settings: MqttSettings,
    filters: Iterable[str],
    receive: Callable[[Received], None],
    will: Will | None = None,
) -> AsyncIterator[Client]:
    """Messages go straight to `receive`, so a flood has no queue to fill.

    MQTT 5 is tried first, as only it says that a message was published as retained just now.
    """

    class Relay(asyncio.Queue[Message]):
        def put_nowait(self, message: Message) -> None:
            receive(Received(message.topic.value, bytes(message.payload), bool(message.retain)))

    silent = logging.Logger("mqtt", logging.CRITICAL)
    for protocol in (ProtocolVersion.V5, ProtocolVersion.V311):
        client = Client(
            settings.host,
            settings.port,
            username=settings.username,
            password=settings.password(),
            tls_context=settings.tls_context(),
            identifier=f"anton-{secrets.token_hex(8)}",
            protocol=protocol,
            will=will,
            keepalive=_KEEPALIVE_SECONDS,
            timeout=_ANSWER_SECONDS,
            queue_type=Relay,
            logger=silent,
        )
        try:
            try:
                await client.__aenter__()
            except MqttCodeError as error:
                if protocol is ProtocolVersion.V5 and error.rc == _UNSUPPORTED_VERSION:
                    continue
                raise
            await _subscribe(client, filters, protocol)
            yield client
            return
        finally:
            # Also after a failed attempt, whose socket aiomqtt would keep open and alive.
            with suppress(MqttError, TimeoutError):
                async with asyncio.timeout(_PARTING_SECONDS):
                    await client.__aexit__(None, None, None)


async def _subscribe(client: Client, filters: Iterable[str], protocol: ProtocolVersion) -> None:
    # At QoS 1 a broker sends a few messages at a time, and drops the newest of a flood.
    wanted: Any = SubscribeOptions(0, retainAsPublished=True) if protocol == 5 else 0
    codes = await client.subscribe([(pattern, wanted) for pattern in filters])
    if all(getattr(code, "value", code) >= _FIRST_FAILURE_CODE for code in codes):
        raise MqttError("it allows no subscription to anton/...")


async def until_lost(client: Client) -> None:
    """Raises MqttError when the connection ends."""
    with suppress(MqttError):
        await anext(client.messages)
    raise MqttError("the connection was lost")
