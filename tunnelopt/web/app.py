"""The routes. They are the page's own, and no interface for other programs."""

import mimetypes
from functools import cache
from io import BytesIO
from pathlib import Path

from babel.messages.pofile import read_po
from flask import Flask, Response, abort, jsonify, request, send_file
from pydantic import ValidationError

from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.errors import InputError
from tunnelopt.web import actions, archive, controls, editing, home, showing, uploads
from tunnelopt.web.contents import Contents
from tunnelopt.web.guards import guard
from tunnelopt.web.intake import Intake
from tunnelopt.web.planning import Planner
from tunnelopt.web.records import Json
from tunnelopt.web.workspace import Workspace, as_refused

STATIC = Path(__file__).with_name("static")
FONT_SECONDS = 86_400


def create_app(workspace: Workspace, token: str, port: int) -> Flask:
    # Windows' registry may say text/plain, and a browser then runs no module.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = uploads.MAX_REQUEST_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]
    guard(app, token, port)
    store = workspace.store

    @app.errorhandler(InputError)
    def refused(error: InputError) -> Response:
        # Bad input is an ordinary answer, which a browser should not log as a failure.
        return jsonify(refused=as_refused(error, _language()))

    @app.errorhandler(ValidationError)
    def malformed(error: ValidationError) -> Response:
        return Response(status=400)

    @app.get("/")
    def page() -> Response:
        return Response((STATIC / "index.html").read_text("utf-8"))

    @app.get("/static/chinese.otf")
    def font() -> Response:
        return send_file(BytesIO(_font() or abort(404)), "font/otf", max_age=FONT_SECONDS)

    @app.get("/api/words")
    def words() -> Response:
        return jsonify(controls.described(_language()) | {"words": _words(_language())})

    @app.get("/api/home")
    def listing() -> Response:
        return jsonify(home.listing(store, _language()))

    @app.post("/api/home")
    def home_action() -> Response:
        made = home.act(workspace, actions.HOME_ACTION.validate_json(_body()), _language())
        return jsonify(project=made and made.identifier)

    @app.post("/api/files")
    def new_files() -> Response:
        return jsonify(project=Intake(workspace, _language()).open_files(_files()).identifier)

    @app.get("/api/starter")
    def starter() -> Response:
        content = workspace.ask("downloads.starter", workspace.writer, language=_language())
        return _attachment("project.xlsx", content)

    @app.get("/api/projects/<project>")
    def state(project: str) -> Response:
        seen = request.args.get("seen", type=int)
        return jsonify(workspace.state(store.project(project), _language(), seen))

    @app.get("/api/projects/<project>/rows/<digest>")
    def rows(project: str, digest: str) -> Response:
        return jsonify(rows=store.project(project).value(digest))

    @app.post("/api/projects/<project>/action")
    def action(project: str) -> Response:
        asked, kept = actions.ACTION.validate_json(_body()), store.project(project)
        made = _act(workspace, Contents(kept), asked)
        return jsonify(made | {"state": workspace.state(kept, _language())})

    @app.post("/api/projects/<project>/view")
    def view(project: str) -> Response:
        asked = actions.View.model_validate_json(_body())
        contents = Contents(store.project(project))
        try:
            found = showing.view(workspace, contents, asked, _language())
        except InputError as error:
            found = {"refused": as_refused(error, _language())}
        return jsonify(found | {"version": contents.snapshot.version})

    @app.post("/api/projects/<project>/files")
    def more_files(project: str) -> Response:
        Intake(workspace, _language()).add(kept := store.project(project), _files())
        return jsonify(state=workspace.state(kept, _language()))

    @app.get("/api/projects/<project>/export")
    def export(project: str) -> Response:
        kept = store.project(project)
        name = str(Contents(kept).values.get("key:name", "project")).replace("/", " ")
        return _attachment(uploads.plain_name(f"{name}.zip"), archive.exported(kept, _language()))

    @app.get("/api/projects/<project>/<any(plan, explanation, forecast):kind>/<part>/<file>")
    def download(project: str, kind: str, part: str, file: str) -> Response:
        contents = Contents(store.project(project))
        return _attachment(*showing.download(workspace, contents, kind, part, file, _language()))

    return app


def _act(workspace: Workspace, contents: Contents, asked: actions.Action) -> Json:
    """Returns the id of the plan or project that it makes, if any."""
    project, planner = contents.project, Planner(workspace, contents)
    intake = Intake(workspace, _language())
    match asked:
        case actions.Edit():
            editing.edit(contents, asked)
        case actions.Retrace():
            project.retrace(asked.step, redo=asked.do == "redo")
        case actions.NewFaces():
            return {"plan": editing.new_faces(contents, asked)}
        case actions.Solve(do="curve"):
            planner.trace(asked.what_if)
        case actions.Solve():
            return {
                "plan": planner.solve(asked.name, asked.what_if, is_replan=asked.do == "replan")
            }
        case actions.OnPlan(do="update" | "price"):
            return {"plan": planner.update(asked.plan, asked.name, keeps_faces=asked.do == "price")}
        case actions.OnPlan(do="explain"):
            planner.explain(asked.plan)
        case actions.OnPlan():
            return {"plan": editing.change_plan(contents, asked)}
        case actions.RemoveForecast():
            project.commit({asked.part: None})
        case actions.Settle():
            intake.settle(contents, asked)
        case actions.MakeImport(do="import"):
            intake.make(contents, asked.seen)
        case actions.MakeImport():
            return {"project": intake.make_apart(contents).identifier}
        case actions.Simple(do="forecast"):
            planner.forecast()
        case actions.Simple(do="stop"):
            workspace.jobs.stop(project.identifier)
        case actions.Simple(do="give_up"):
            workspace.jobs.cancel(project.identifier)
        case actions.Simple(do="dismiss"):
            workspace.dismiss(project)
        case actions.Simple(do="forget_import"):
            project.commit({"import": None}, undoable=False)
    return {}


def _language() -> str:
    return "zh" if request.headers.get("Accept-Language") == "zh" else "en"


def _body() -> bytes:
    if (request.content_length or 0) > MAX_FILE_BYTES:
        abort(413)
    return request.get_data()


def _files() -> uploads.Received:
    return uploads.received((f.filename or "", f.stream) for f in request.files.getlist("files"))


def _attachment(name: str, content: bytes) -> Response:
    return send_file(BytesIO(content), "application/octet-stream", True, name)


@cache
def _font() -> bytes:
    from tunnelopt.report.fonts import whole_font

    return whole_font()


@cache
def _words(language: str) -> dict[str, str]:
    """The scripts' own catalogue."""
    if language == "en":
        return {}
    with (STATIC / f"words.{language}.po").open("rb") as file:
        return {str(one.id): str(one.string) for one in read_po(file) if one.id and one.string}
