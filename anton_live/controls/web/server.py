"""Puts the guard, the routes and the workers together, and serves until it is cancelled."""

import asyncio
import logging
import os
import socket
from contextlib import AsyncExitStack

from aiohttp import web

from anton_live.controls.web.feed import Feed
from anton_live.controls.web.guard import Guard, add_safety_headers
from anton_live.controls.web.limits import IDLE_SECONDS, Door
from anton_live.controls.web.routes import Routes
from anton_live.controls.web.settings import WebSettings
from anton_live.controls.web.stream import Stream
from anton_live.controls.web.workers import Workers

_PARTING_SECONDS = 0.2


async def serve(
    feed: Feed, listener: socket.socket, settings: WebSettings, token: str | None
) -> None:
    door, stream, workers = Door(), Stream(feed), Workers()
    routes = Routes(feed, workers)
    guard = Guard(settings, listener.getsockname()[1], token, door)
    app = web.Application(middlewares=[guard.check])
    app.on_response_prepare.append(add_safety_headers)
    app.add_routes([web.get("/api/stream", stream.serve), *routes.table()])
    # aiohttp logs a traceback for each malformed request.
    logger = logging.getLogger(__name__)
    logger.disabled = not os.environ.get("ANTON_DEBUG")
    runner = web.AppRunner(
        app,
        logger=logger,
        access_log=None,
        auto_decompress=False,
        handler_cancellation=True,
        keepalive_timeout=IDLE_SECONDS,
        shutdown_timeout=_PARTING_SECONDS,
    )
    async with AsyncExitStack() as stack:
        stack.push_async_callback(workers.close)
        stack.callback(routes.close)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        stack.push_async_callback(stream.close, _PARTING_SECONDS)
        handlers = runner.server
        assert handlers is not None
        loop = asyncio.get_running_loop()
        server = await loop.create_server(lambda: door.admit(handlers), sock=listener)
        stack.callback(server.close)
        await loop.create_future()
