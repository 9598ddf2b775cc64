"""The editor's server. It has one page and a few fixed addresses, and serves no file by a name that it is given."""

import logging
import secrets
import socket
import tempfile
import threading
from collections.abc import Awaitable, Callable
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import quote

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from railsim.core import limits
from railsim.core.errors import InputError, NoPlanError
from railsim.editor.guard import Guard
from railsim.editor.requests import REQUEST, Thing, Wanted
from railsim.editor.session import Session
from railsim.report.html import PAGE, page_text
from railsim.results.run import Run
from railsim.studies.outputs import save_picture
from railsim.studies.tables import save_table

Endpoint = Callable[[Request], Awaitable[Response]]
_DOWNLOADS: dict[str, Callable[[Run, Path], None]] = {
    "diagram.pdf": save_picture,
    "timetable.pdf": save_table,
    "timetable.xlsx": save_table,
}
_DRAWING = threading.Lock()  # matplotlib draws one figure at a time


class Editor:
    """It listens from the start, at `url`. `serve` answers, until `stop` or Ctrl-C."""

    def __init__(self, path: Path, port: int = 0) -> None:
        self._socket = _listening(port)
        try:
            self.session = Session(path)
        except BaseException:
            self._socket.close()
            raise
        token, port = secrets.token_urlsafe(24), self._socket.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}/?token={token}"
        config = uvicorn.Config(
            Guard(_app(self.session), token, port),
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
        """Closes the session at the end."""
        try:
            self._server.run([self._socket])
        finally:
            self.session.close()

    def stop(self) -> None:
        """From another thread."""
        self._server.should_exit = True
        self.session.close()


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


def _app(session: Session) -> Starlette:
    page = page_text([PAGE, files("railsim.editor") / "page"], "editor")
    routes = [
        Route("/", lambda _: HTMLResponse(page)),
        Route("/state", _asking(Wanted.model_validate_json, session.state), methods=["POST"]),
        Route("/form", _asking(Thing.model_validate_json, session.form), methods=["POST"]),
        Route("/do", _asking(REQUEST.validate_json, session.do), methods=["POST"]),
        *(Route(f"/{name}", _download(session, name)) for name in _DOWNLOADS),
    ]
    kinds = InputError, NoPlanError, ValidationError, HTTPException, ClientDisconnect, Exception
    app = Starlette(routes=routes, exception_handlers=dict.fromkeys(kinds, _refusal))
    app.router.redirect_slashes = False
    return app


def _asking(read: Callable[[bytes], Any], answer: Callable[[Any], Any]) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            body += chunk
            if len(body) > limits.REQUEST_BYTES:
                raise HTTPException(413, f"The request is larger than the limit of {limits.REQUEST_BYTES:,} bytes")
        return JSONResponse(await run_in_threadpool(answer, read(body)))

    return endpoint


def _download(session: Session, name: str) -> Callable[[Request], Response]:
    def endpoint(_: Request) -> Response:
        with tempfile.TemporaryDirectory() as folder, _DRAWING:
            _DOWNLOADS[name](session.run(), Path(folder, name))
            content = Path(folder, name).read_bytes()
        offered = quote(f"{session.document.path.stem}-{name}", errors="replace")
        headers = {"content-disposition": f"attachment; filename*=UTF-8''{offered}"}
        return Response(content, headers=headers, media_type="application/octet-stream")

    return endpoint


def _refusal(_: Request, error: Exception) -> Response:
    """Whatever goes wrong, the page gets a sentence."""
    if isinstance(error, HTTPException):
        return JSONResponse({"error": f"{error.detail}."}, error.status_code)
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "the request"
        return JSONResponse({"error": f"{where}: {first['msg']}."[:300]}, 400)
    if isinstance(error, InputError | NoPlanError | ClientDisconnect):
        return JSONResponse({"error": str(error)}, 400)
    logging.getLogger("railsim").error("A request failed.", exc_info=error)
    return JSONResponse({"error": f"This is a fault of railsim's, and your work is safe: {error!r}"}, 500)
