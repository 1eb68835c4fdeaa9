"""Starts and stops the page's server, without holding up the first note."""

import asyncio
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from importlib import import_module
from typing import TYPE_CHECKING

from anton_live.controls.web.access import invitation, kept_token, listen
from anton_live.controls.web.feed import Feed
from anton_live.controls.web.settings import WebSettings

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable


@asynccontextmanager
async def serving(performance: Controllable) -> AsyncIterator[None]:
    settings: WebSettings = performance.config.sections["web"]
    with listen(settings) as listener:
        token = settings.token
        if settings.needs_token and not token:
            token = kept_token(performance.config.name, performance.notify)
        performance.notify(invitation(settings.host, listener.getsockname()[1], token))
        with closing(Feed(performance)) as feed:
            server = asyncio.create_task(_serve(feed, listener, settings, token))
            try:
                yield
            finally:
                server.cancel()
                await asyncio.gather(server, return_exceptions=True)


async def _serve(
    feed: Feed, listener: socket.socket, settings: WebSettings, token: str | None
) -> None:
    """Early visitors wait in the socket's backlog while aiohttp is imported."""
    try:
        server = await asyncio.to_thread(import_module, "anton_live.controls.web.server")
        await server.serve(feed, listener, settings, token)
    except Exception as error:
        listener.close()
        feed.performance.notify(f"the stage page has stopped: {error!r}")
