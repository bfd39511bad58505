"""The routes. They are the page's own, and no interface for other programs."""

import mimetypes
import re
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

from flask import Flask, Response, abort, jsonify, request, send_file
from pydantic import ValidationError

from tunnelopt.errors import InputError
from tunnelopt.report.fonts import whole_font
from tunnelopt.web.actions import ACTION
from tunnelopt.web.desk import Desk
from tunnelopt.web.downloads import DOWNLOADS
from tunnelopt.web.guards import guard
from tunnelopt.web.translation import in_both
from tunnelopt.web.uploads import MAX_REQUEST_BYTES

MAX_ACTION_BYTES, FONT_SECONDS = 1_000_000, 86_400


def create_app(desk: Desk, token: str, port: int) -> Flask:
    # Windows' registry may say text/plain, and a browser then runs no module.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    guard(app, token, port)

    def state_after(change: Callable[[], None]) -> Response:
        try:
            change()
        except InputError as error:
            desk.refuse(error)
        return jsonify(desk.state())

    @app.get("/")
    def page() -> Response:
        text = (Path(app.root_path) / "static" / "index.html").read_text("utf-8")
        return Response(text.replace("<!-- unwanted styles -->", _unwanted_styles()))

    @app.get("/static/plotly.min.js")
    def plotly() -> Response:
        return send_file(_plotly_script())

    @app.get("/static/chinese.otf")
    def font() -> Response:
        return send_file(BytesIO(whole_font()), "font/otf", max_age=FONT_SECONDS)

    @app.get("/api/state")
    def state() -> Response:
        return jsonify(desk.state(request.args.get("seen", type=int)))

    @app.post("/api/action")
    def action() -> Response:
        request.max_content_length = MAX_ACTION_BYTES
        try:
            asked = ACTION.validate_json(request.get_data())
        except ValidationError:
            abort(400)
        return state_after(lambda: desk.do(asked))

    @app.post("/api/files/<any(new, more, progress):purpose>")
    def files(purpose: str) -> Response:
        given = [(file.filename or "", file.stream) for file in request.files.getlist("files")]
        return state_after(lambda: desk.take(given, purpose))

    @app.get("/api/download/<what>")
    def download(what: str) -> Response:
        if what not in DOWNLOADS:
            abort(404)
        try:
            content = desk.download(what)
        except InputError as error:
            return jsonify(problems=list(map(in_both, error.problems)))
        name = DOWNLOADS[what]
        return send_file(BytesIO(content), "application/octet-stream", True, name)

    return app


def _plotly_script() -> Path:
    package = find_spec("plotly")
    assert package
    assert package.origin
    return Path(package.origin).with_name("package_data") / "plotly.min.js"


@cache
def _unwanted_styles() -> str:
    """Plotly inlines a style for maps, which our policy forbids, unless it finds its id taken."""
    ids = re.findall(rb'getElementById\("([0-9a-f]{64})"\)', _plotly_script().read_bytes())
    return "".join(f'<meta id="{one.decode()}">' for one in ids)
