"""Who may talk to the editor: only its own page, in a browser on this machine."""

import secrets

from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:; "
    "connect-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"no-store"),
]


class Guard:
    """Refuses a request without the token, for another Host, or from another Origin.

    The Host stops a name that has been rebound to this machine. The Origin, which a browser sends with whatever can
    change something, stops other pages.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    def _objection(self, request: Request) -> str | None:
        host, origins = request.headers.getlist("host"), request.headers.getlist("origin")
        if len(host) != 1 or host[0] not in self._hosts:
            return "This request is for another Host."
        if origins != [f"http://{host[0]}"] and (origins or request.method not in ("GET", "HEAD")):
            return "This request is not from the editor's own Origin."
        if not secrets.compare_digest(request.query_params.get("token", "").encode(errors="replace"), self._token):
            return "This request lacks the token. Open the whole address that `railsim edit` printed."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            is_start = message["type"] == "http.response.start"
            await send({**message, "headers": [*message["headers"], *_HEADERS]} if is_start else message)

        objection = self._objection(Request(scope))
        await (JSONResponse({"error": objection}, 403) if objection else self._app)(scope, receive, send_with_headers)
