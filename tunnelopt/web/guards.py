"""Who may ask, and what a browser may do with the answer."""

from secrets import compare_digest

from flask import Flask, Response, request

OPEN_TO_ALL = ("static", "font")
POLICY = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": "'self'",
    "img-src": "'self' data:",
    "font-src": "'self'",
    "connect-src": "'self'",
    "base-uri": "'none'",
    "form-action": "'none'",
    "frame-ancestors": "'none'",
}
HEADERS = {
    "Content-Security-Policy": "; ".join(f"{kind} {sources}" for kind, sources in POLICY.items()),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
NO_TOKEN = (
    "Open the whole address that `tunnelopt serve` printed, with its token.\n"
    "请打开 `tunnelopt serve` 输出的完整地址（含 token）。\n"
)


def guard(app: Flask, token: str, port: int) -> None:
    hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}
    hosts |= {host.removesuffix(":80") for host in hosts}

    @app.before_request
    def admit() -> Response | None:
        host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
        if host not in hosts or origin not in (None, f"http://{host}"):
            return _refusal("This page answers only at its own address.\n")
        # Not a cookie, which a browser would send to every other port of this computer too.
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        given = bearer or request.args.get("token", "")
        if request.endpoint in OPEN_TO_ALL or compare_digest(given.encode(), token.encode()):
            return None
        return _refusal(NO_TOKEN)

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(HEADERS)
        if request.endpoint not in OPEN_TO_ALL:
            response.headers["Cache-Control"] = "no-store"
        return response


def _refusal(reason: str) -> Response:
    return Response(reason, 403, mimetype="text/plain")
