"""Asking for plans, forecasts and explanations, and keeping each with the inputs that it is of."""

from tunnelopt.common.text import tidy
from tunnelopt.web.contents import Contents, needs
from tunnelopt.web.controls import typed
from tunnelopt.web.records import TRIAL, Curve, Figures, Json, KeptForecast, Plan
from tunnelopt.web.store import digest_of, new_identifier, now
from tunnelopt.web.workspace import Workspace

BEYOND_THE_CURVE = {"deadline_days": None, "risk.confidence": None, "solver.refine": None}
"""The time-cost curve is the same whatever these are."""


class Planner:
    def __init__(self, workspace: Workspace, contents: Contents) -> None:
        self._workspace, self._contents, self._project = workspace, contents, contents.project

    def solve(self, name: str, what_if: Json, *, is_replan: bool) -> str:
        """Ask for a plan, and return the id that it will have. With no name it is the what-if."""
        keys = {key: typed(key, given) for key, given in what_if.items()}
        identifier, contents = new_identifier() if name else TRIAL, self._contents
        plan = Plan(
            name=tidy(name),
            kind="replanned" if is_replan else "solved",
            made=now(),
            what_if=keys | ({"learn": True} if is_replan and "learn" not in keys else {}),
            start=contents.under_way if is_replan else None,
        )
        self._solve(identifier, plan)
        return identifier

    def update(self, identifier: str, copy_name: str, *, keeps_faces: bool) -> str:
        """Work a plan out again on today's inputs, as it was made. Returns its id.

        The faces of the baseline and of the followed plan are agreed, so they are only priced. Once
        the works have begun, that gives a copy called `copy_name`, since lag is measured from them.
        """
        contents = self._contents
        plan, faces = contents.plan(identifier), contents.parts.get(f"faces:{identifier}")
        is_agreed = bool(contents.result_of(identifier)) and identifier in (
            contents.baseline,
            contents.followed,
        )
        if plan.kind != "edited" and not (is_agreed or keeps_faces):
            self._solve(identifier, plan)
            return identifier
        is_mending = plan.faces != faces or plan.result is None
        if is_agreed and contents.has_begun and not is_mending:
            identifier, faces = new_identifier(), None
            own = {"name": tidy(copy_name) or plan.name, "made": now(), "kind": "solved"}
            plan = plan.model_copy(update=own)
        plan = plan.model_copy(update={"faces": faces})
        self._workspace.submit(
            self._project,
            "price",
            f"plan:{identifier}",
            "questions.price",
            lambda answer: self._keep(identifier, plan, answer, undoable=not is_mending),
            inputs=contents.inputs.supposing(plan.what_if),
            faces=(contents.value(faces) or []) if plan.kind == "edited" else None,
            result=contents.value(plan.start if plan.kind == "edited" else plan.result),
        )
        return identifier

    def explain(self, identifier: str) -> None:
        contents, part = self._contents, f"plan:{identifier}"
        plan, result = contents.plan(identifier), needs(contents.result_of(identifier))

        def keep(value: Json) -> None:
            latest = Contents(self._project)
            if (kept := latest.plans.get(identifier)) and kept.result == result:
                explained = kept.model_copy(update={"explanation": digest_of(value)})
                self._project.commit(
                    {part: explained.model_dump()},
                    expected={part: latest.parts[part]},
                    attached=[value],
                    undoable=False,
                )

        arguments = {"inputs": contents.inputs_of(plan), "result": contents.value(result)}
        target = f"explanation:{identifier}"
        self._workspace.submit(
            self._project, "explain", target, "questions.explain", keep, **arguments
        )

    def forecast(self) -> None:
        contents = self._contents
        followed, baseline = map(contents.result_of, (contents.followed, contents.baseline))
        if contents.followed:
            needs(followed)

        def keep(answer: Json) -> None:
            value = answer.pop("value")
            record = KeptForecast(
                inputs=contents.digests,
                made=now(),
                document=digest_of(value),
                followed=followed,
                baseline=baseline,
                **answer,
            )
            changes = {f"forecast:{record.day:g}": record.model_dump()}
            self._project.commit(changes, attached=[value, *self._inputs()], undoable=False)

        self._workspace.submit(
            self._project,
            "forecast",
            "forecast",
            "questions.forecast",
            keep,
            inputs=contents.inputs,
            followed=list(map(contents.value, contents.lineage(followed))),
            baseline=contents.value(baseline),
        )

    def trace(self, what_if: Json) -> None:
        keys = {key: typed(key, given) for key, given in what_if.items()} | BEYOND_THE_CURVE
        start = self._contents.under_way

        def keep(answer: Json) -> None:
            curve = Curve(inputs=self._contents.digests, what_if=keys, start=start, **answer)
            self._project.commit(
                {"curve": curve.model_dump()}, attached=self._inputs(), undoable=False
            )

        inputs = self._contents.inputs.supposing(keys)
        self._workspace.submit(
            self._project,
            "curve",
            "curve",
            "questions.curve",
            keep,
            inputs=inputs,
            start=self._contents.value(start),
        )

    def _solve(self, identifier: str, plan: Plan) -> None:
        contents = self._contents
        is_replaced = identifier != TRIAL and identifier in contents.plans
        self._workspace.submit(
            self._project,
            "replan" if plan.kind == "replanned" else "solve",
            f"plan:{identifier}",
            "questions.solve",
            lambda answer: self._keep(identifier, plan, answer, undoable=is_replaced),
            inputs=contents.inputs.supposing(plan.what_if),
            start=contents.value(plan.start),
            baseline=contents.value(contents.result_of(contents.baseline)),
        )

    def _keep(self, identifier: str, plan: Plan, answer: Json, *, undoable: bool) -> None:
        latest, part = Contents(self._project), f"plan:{identifier}"
        kept = None if identifier == TRIAL else latest.plans.get(identifier)
        if kept is None and identifier != TRIAL and identifier in self._contents.plans:
            return  # It was removed in the meantime.
        plan = with_answer(plan, self._contents.digests, answer)
        changes: Json = {part: plan.model_dump() | ({"name": kept.name} if kept else {})}
        if latest.baseline is None and identifier != TRIAL and plan.figures.ok:
            changes["baseline"] = identifier
        self._project.commit(
            changes,
            expected={name: latest.parts.get(name) for name in changes},
            attached=[answer["value"], *self._inputs()],
            undoable=undoable,
        )

    def _inputs(self) -> list[object]:
        """They may have left the store during a long search."""
        return list(self._contents.inputs.as_parts().values())


def with_answer(plan: Plan, inputs: dict[str, str], answer: Json) -> Plan:
    """`plan` with the `answer` of a task, which was worked out from the digests `inputs`."""
    result = {"result": digest_of(answer["value"]), "figures": Figures(**answer["figures"])}
    return plan.model_copy(update=result | {"inputs": inputs, "explanation": None})
