"""The HTTP routes. Those under /api/ are public, and those under /page/ serve the page alone."""

import asyncio
import json
from functools import partial
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from aiohttp import web

from anton_live import values
from anton_live.controls.web import limits
from anton_live.controls.web.feed import Feed
from anton_live.controls.web.guard import RefusalError
from anton_live.controls.web.history import LONGEST_MINUTES
from anton_live.controls.web.page_keys import PageKeys, serve_keys
from anton_live.controls.web.workers import Workers
from anton_live.errors import InputError

_MEDIA_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".svg": "image/svg+xml",
    ".mid": "audio/midi",
    ".musicxml": "application/vnd.recordare.musicxml+xml",
}
_DOWNLOAD = "{format:mid|musicxml}"
_USUAL_MINUTES = 5
_KEPT_ENGRAVINGS = 48
_WIDTH_STEP = 100
_width = values.integer(700, 6000)


class Routes:
    def __init__(self, feed: Feed, workers: Workers) -> None:
        self._feed, self._performance, self._workers = feed, feed.performance, workers
        self._engravings: dict[tuple[str, int], asyncio.Task[bytes]] = {}
        self._page_keys = PageKeys(feed.performance)
        self._files = {
            file.name: file.read_bytes()
            for file in (files("anton_live.controls.web") / "static").iterdir()
            if PurePath(file.name).suffix in _MEDIA_TYPES
        }

    def table(self) -> list[web.RouteDef]:
        return [
            web.get("/", self._file),
            web.get("/api/state", self._state),
            web.get("/api/commands", self._commands),
            web.get(f"/api/recent.{_DOWNLOAD}", self._recent),
            web.post("/api/{command}", self._command),
            web.get("/page/keys", partial(serve_keys, self._performance)),
            web.get("/page/{name}", self._file),
            web.get("/page/engraving/{id}", self._engraving),
            web.post("/page/keys", self._keys),
            web.post("/page/desk/{job:check|fix|complete|harmonize}", self._desk),
            web.post(f"/page/desk/piece.{_DOWNLOAD}", self._desk_download),
        ]

    async def _file(self, request: web.Request) -> web.Response:
        if (name := request.match_info.get("name", "index.html")) not in self._files:
            raise web.HTTPNotFound
        media_type = _MEDIA_TYPES[PurePath(name).suffix]
        return web.Response(body=self._files[name], headers={"Content-Type": media_type})

    async def _state(self, _request: web.Request) -> web.Response:
        return web.json_response(self._performance.state)

    async def _commands(self, _request: web.Request) -> web.Response:
        return web.json_response(self._feed.commands())

    async def _command(self, request: web.Request) -> web.Response:
        name, commands = request.match_info["command"], self._performance.config.commands
        if name not in commands:
            known = ", ".join(commands)
            raise RefusalError(404, f"{values.shown(name)} is not a command; choose from {known}")
        self._performance.send(name, _value(await _body(request, limits.COMMAND_BYTES)))
        return web.json_response(self._performance.state)

    async def _keys(self, request: web.Request) -> web.Response:
        self._page_keys.hold(_value(await _body(request, limits.COMMAND_BYTES)))
        return web.Response(status=204)

    async def _recent(self, request: web.Request) -> web.Response:
        given = {"minutes": request.query.get("minutes", _USUAL_MINUTES)}
        minutes = values.parse_table(given, {"minutes": values.number(0, LONGEST_MINUTES)})
        stopped = self._performance.state["status"] == "stopped"
        excerpt = self._feed.history.excerpt(minutes["minutes"], self._performance.seed, stopped)
        format = request.match_info["format"]
        data = await self._workers.copyist.run("history.write", excerpt, format)
        name = f"anton-{excerpt.seed}-bars-{excerpt.first_bar}-{excerpt.end_bar - 1}"
        return _attachment(data, name, format)

    async def _engraving(self, request: web.Request) -> web.Response:
        """Each phrase is engraved once for each width, however many ask."""
        if (sheet := self._feed.sheets.get(request.match_info["id"])) is None:
            raise RefusalError(404, "that phrase is over, or has been replaced")
        key = request.match_info["id"], _width_of(request)
        task = self._engravings.pop(key, None)
        if task is None or (task.done() and task.exception()):
            task = asyncio.create_task(self._workers.engraver.run("engrave.phrase", sheet, key[1]))
            task.add_done_callback(lambda done: done.cancelled() or done.exception())
        self._engravings[key] = task
        for old in list(self._engravings)[:-_KEPT_ENGRAVINGS]:
            del self._engravings[old]
        return web.Response(body=await asyncio.shield(task), content_type="application/json")

    async def _desk(self, request: web.Request) -> web.Response:
        options = {k: v for k, v in request.query.items() if v and k not in ("token", "width")}
        data, job = await _body(request, limits.UPLOAD_BYTES), request.match_info["job"]
        answer = await self._workers.desk.run(
            "score_jobs.work", job, data, options, _width_of(request)
        )
        return web.Response(body=answer, content_type="application/json")

    async def _desk_download(self, request: web.Request) -> web.Response:
        data, format = await _body(request, limits.UPLOAD_BYTES), request.match_info["format"]
        written = await self._workers.copyist.run("score_jobs.write", data, format)
        return _attachment(written, "piece", format)

    def close(self) -> None:
        self._page_keys.hold([])
        for task in self._engravings.values():
            task.cancel()


def _width_of(request: web.Request) -> int:
    return _width(request.query.get("width", 2000)) // _WIDTH_STEP * _WIDTH_STEP


async def _body(request: web.Request, limit: int) -> bytes:
    size = f"{limit // 2**20} MB" if limit >= 2**20 else f"{limit // 2**10} kB"
    too_large = RefusalError(413, f"this is larger than the page's limit of {size}")
    if (request.content_length or 0) > limit:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(limits.BODY_SECONDS):
            async for chunk in request.content.iter_any():
                body += chunk
                if len(body) > limit:
                    raise too_large
    except TimeoutError:
        raise RefusalError(408, "the request took too long to arrive") from None
    return bytes(body)


def _value(body: bytes) -> Any:
    try:
        content = json.loads(body) if body.strip() else {}
    except ValueError, RecursionError:
        content = None
    # A misspelt key must not pass for no value, which would flip a switch.
    if not isinstance(content, dict) or (content and "value" not in content):
        raise InputError('the body must be JSON such as {"value": 96}, or empty')
    return content.get("value")


def _attachment(data: bytes, name: str, format: str) -> web.Response:
    headers = {
        "Content-Type": _MEDIA_TYPES[f".{format}"],
        "Content-Disposition": f'attachment; filename="{name}.{format}"',
    }
    return web.Response(body=data, headers=headers)
