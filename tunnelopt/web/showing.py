"""Views and downloads. Each follows from stored values alone, so it is worked out once."""

from tunnelopt.errors import InputError
from tunnelopt.messages import _, translate
from tunnelopt.web import actions
from tunnelopt.web.contents import Contents, needs
from tunnelopt.web.controls import typed
from tunnelopt.web.intake import Intake
from tunnelopt.web.records import Derived, Json
from tunnelopt.web.store import ConflictError
from tunnelopt.web.workspace import Workspace


def view(workspace: Workspace, contents: Contents, asked: actions.View, language: str) -> Json:
    if asked.of == "import":
        preview = Intake(workspace, language).preview(contents)
        return {key: value for key, value in preview.items() if key != "outcome"}
    function, source, digests = _view_of(contents, asked)
    found: Json = workspace.remembered(
        [function, source.model_dump(include={"inputs", "what_if"}), digests, language],
        lambda: workspace.ask(
            function,
            inputs=contents.inputs_of(source),
            language=language,
            **{name: contents.value(digest) for name, digest in digests.items()},
        ),
    )
    return found


def _view_of(contents: Contents, asked: actions.View) -> tuple[str, Derived, dict[str, str | None]]:
    """The function, what gives its inputs, and the digests of its other arguments."""
    today = Derived(inputs=contents.digests)
    if asked.of == "check":
        return "views.check", today, {}
    if asked.of == "month":
        return "monthly.form", today, {"followed": contents.result_of(contents.followed)}
    if asked.of == "forecast":
        if (forecast := contents.forecasts.get(asked.part)) is None:
            raise ConflictError(_("That forecast has been removed. Choose another."))
        return "views.forecast", forecast, {"value": forecast.document}
    plan = contents.plan(asked.part)
    if asked.of == "explanation":
        return "views.explanation", plan, {"value": needs(plan.explanation)}
    if asked.of == "alike" and contents.result_of(asked.part):
        basis = {key: typed(key, given) for key, given in asked.basis.items()}
        own = {key: plan.what_if.get(key, contents.values.get(f"key:{key}")) for key in basis}
        differs = any((own[key] or None) != (basis[key] or None) for key in basis)
        followed = contents.under_way
        is_elsewhere = followed is not None and followed not in (plan.result, plan.start)
        if differs or is_elsewhere or plan.changes(contents.parts):
            alike = Derived(inputs=contents.digests, what_if=plan.what_if | basis)
            return "views.repriced", alike, {"value": plan.result, "followed": followed}
    return "views.plan", plan, {"value": needs(plan.result), "faces": plan.faces}


def download(
    workspace: Workspace, contents: Contents, kind: str, part: str, file: str, language: str
) -> tuple[str, bytes]:
    """The name and content of an output `file` of the plan, explanation or forecast `part`."""
    source: Derived
    if kind == "forecast" and (forecast := contents.forecasts.get(part)):
        source, digest, changes = forecast, forecast.document, contents.forecast_changes(forecast)
    else:
        source = plan = contents.plan(part)
        digest = needs(plan.result if kind == "plan" else plan.explanation)
        changes = contents.plan_changes(part)
    name = contents.values.get("key:name")
    files = workspace.remembered(
        [digest, bool(changes), name, language],
        lambda: workspace.ask(
            "downloads.outputs",
            workspace.writer,
            inputs=contents.inputs_of(source).supposing({"name": name}),
            kind=kind,
            value=contents.value(digest),
            language=language,
            is_current=not changes,
        ),
    )
    if file not in files:
        raise InputError(_("This answer has no {file}. Solve for a plan first.", file=file))
    name = f"{kind}-{file}" if file == "report.html" and kind != "plan" else file
    return translate(_("out-of-date-{file}", file=name), language) if changes else name, files[file]
