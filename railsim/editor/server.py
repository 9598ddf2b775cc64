"""The editor's server. It has two pages and a few fixed addresses, and serves no file by a name that it is given."""

import logging
import secrets
import socket
import tempfile
import threading
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

import uvicorn
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from railsim.core import limits
from railsim.core.errors import InputError, NoPlanError, one_of
from railsim.editor import actual_times
from railsim.editor.downloads import DOWNLOADS
from railsim.editor.forms.wording import plain
from railsim.editor.guard import Guard
from railsim.editor.requests import Doing, Download, Wanted
from railsim.editor.session import Session
from railsim.editor.uploads import Upload
from railsim.editor.workspace import Import, Open, Workspace
from railsim.report.html import PAGE, page_text

Endpoint = Callable[[Request], Awaitable[Response]]
Body = TypeVar("Body", bound=BaseModel)
_PAGES = [PAGE, files("railsim.editor") / "page"]
_DRAWING = threading.Lock()  # matplotlib draws one figure at a time


class _StateResponse(JSONResponse):
    """A state has every point of the chart, which pydantic writes several times as fast as the standard library."""

    def render(self, content: Any) -> bytes:
        return to_json(content)


class Editor:
    """Of one file, or of a folder with its start page. It listens from the start, at `url`.

    `serve` answers, until `stop` or Ctrl-C.
    """

    def __init__(self, path: Path, port: int = 0) -> None:
        self._socket = _listening(port)
        self._workspace = Workspace(path) if path.is_dir() else None
        try:
            self.sessions = self._workspace.sessions if self._workspace else {"": Session(path)}
        except BaseException:
            self._socket.close()
            raise
        token = secrets.token_urlsafe(24)
        port = self._socket.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}/?token={token}"
        config = uvicorn.Config(
            Guard(_app(self.sessions, self._workspace), token, port),
            log_config=None,
            log_level="critical",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        self._server = uvicorn.Server(config)

    def serve(self) -> None:
        """Closes the sessions at the end."""
        try:
            self._server.run([self._socket])
        finally:
            self._close()

    def stop(self) -> None:
        """From another thread."""
        self._server.should_exit = True
        self._close()

    def _close(self) -> None:
        (self._workspace or self.sessions[""]).close()


def _listening(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError("the port must be from 1 to 65535, or 0 for any that is free.")
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise InputError(f"port {port} cannot be used: {cause}. Leave --port out, for any that is free.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else each answer waits 40 ms for an ACK
    return listener


def _app(sessions: dict[str, Session], workspace: Workspace | None) -> Starlette:
    """A page says in its address which of the open files it shows."""
    editor = page_text(_PAGES, "editor", styles=["controls", "duties", "views"], has_start_page=bool(workspace))
    start = page_text(_PAGES, "start", styles=["controls"], most_bytes=limits.UPLOAD_BYTES) if workspace else editor

    def session(request: Request) -> Session:
        if not (found := sessions.get(request.query_params.get("file", ""))):
            raise HTTPException(404, "That file is not open. Go back to the start page")
        return found

    async def state(request: Request) -> Response:
        wanted = await _body(request, Wanted)
        await run_in_threadpool(session(request).wait_for_news, wanted.after)
        if await request.is_disconnected():  # the page has sent an edit meanwhile, whose answer brings the state
            raise ClientDisconnect
        return _StateResponse(await run_in_threadpool(session(request).state, wanted))

    async def do(request: Request) -> Response:
        asked = await _body(request, Doing)
        return _StateResponse(await run_in_threadpool(session(request).do, asked.request, asked.wanted))

    async def download(request: Request) -> Response:
        return await run_in_threadpool(_download, session(request), await _body(request, Download))

    async def actual(request: Request) -> Response:
        upload = Upload(request.query_params.get("name", ""), actual_times.SUFFIXES, "have actual times")
        try:
            await _save_upload(request, upload.path)
            await run_in_threadpool(session(request).load, upload)
        except BaseException:
            upload.remove()
            raise
        return JSONResponse({})

    routes = [
        Route("/", lambda request: HTMLResponse(editor if request.query_params.get("file", "") in sessions else start)),
        *(Route(f"/{each.__name__}", each, methods=["POST"]) for each in (state, do, download, actual)),
        *(_routes_of_start_page(workspace) if workspace else ()),
    ]
    kinds = InputError, NoPlanError, ValidationError, HTTPException, ClientDisconnect, Exception
    app = Starlette(routes=routes, exception_handlers=dict.fromkeys(kinds, _refusal))
    app.router.redirect_slashes = False
    return app


def _routes_of_start_page(workspace: Workspace) -> list[Route]:
    async def upload(request: Request) -> Response:
        path = await run_in_threadpool(workspace.place_for_upload, request.query_params.get("name", ""))
        await _save_upload(request, path)
        return JSONResponse(await run_in_threadpool(workspace.uploaded, path))

    def taking(kind: type[Body], answer: Callable[[Body], Any]) -> Endpoint:
        async def endpoint(request: Request) -> Response:
            return JSONResponse(await run_in_threadpool(answer, await _body(request, kind)))

        return endpoint

    return [
        Route("/folder", lambda _: JSONResponse(workspace.listing()), methods=["POST"]),
        Route("/open", taking(Open, workspace.open), methods=["POST"]),
        Route("/upload", upload, methods=["POST"]),
        Route("/import", taking(Import, workspace.importing), methods=["POST"]),
    ]


async def _read_into(write: Callable[[bytes], Any], request: Request, most: int, what: str) -> None:
    size = 0
    async for chunk in request.stream():
        size += len(chunk)
        if size > most:
            raise HTTPException(413, f"The {what} is larger than the limit of {most / limits.MB:g} MB")
        write(chunk)


async def _save_upload(request: Request, path: Path) -> None:
    with path.open("wb") as file:
        await _read_into(file.write, request, limits.UPLOAD_BYTES, "file")


async def _body(request: Request, kind: type[Body]) -> Body:
    body = bytearray()
    await _read_into(body.extend, request, limits.REQUEST_BYTES, "request")
    return kind.model_validate_json(body)


def _download(session: Session, asked: Download) -> Response:
    write = DOWNLOADS[one_of(asked.name, DOWNLOADS, "download")]
    with tempfile.TemporaryDirectory() as folder, _DRAWING:
        write(session.shown(asked), path := Path(folder, asked.name))
        content = path.read_bytes()
    offered = quote(f"{session.document.path.stem}-{asked.name}", errors="replace")
    headers = {"content-disposition": f"attachment; filename*=UTF-8''{offered}"}
    return Response(content, headers=headers, media_type="application/octet-stream")


def _refusal(request: Request, error: Exception) -> Response:
    """Whatever goes wrong, the page gets a sentence. Only a file that was written elsewhere is named with its lines."""
    if isinstance(error, HTTPException):
        return JSONResponse({"error": f"{error.detail}."}, error.status_code)
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        if first["type"] == "string_too_long":
            return JSONResponse({"error": f"That is more than the limit of {limits.FIELD_CHARACTERS:,} letters."}, 400)
        where = ".".join(map(str, first["loc"])) or "the request"
        return JSONResponse({"error": f"{where}: {first['msg']}."[:300]}, 400)
    if isinstance(error, InputError | NoPlanError | ClientDisconnect):
        lines = str(error).split("\n")
        is_of_a_file = request.url.path in ("/open", "/upload", "/import", "/actual") and not hasattr(error, "field")
        text = "\n".join(lines if is_of_a_file else map(plain, lines))
        return JSONResponse({"error": text, "field": getattr(error, "field", "")}, 400)
    logging.getLogger("railsim").error("A request failed.", exc_info=error)
    return JSONResponse({"error": f"This is a fault of railsim's, and your work is safe: {error!r}"}, 500)
