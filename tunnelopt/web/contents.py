"""A kept project as of one moment: its inputs, its answers, and which of them are out of date."""

from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from tunnelopt.errors import InputError
from tunnelopt.messages import _
from tunnelopt.web.controls import shown
from tunnelopt.web.records import (
    TRIAL,
    Curve,
    Derived,
    Inputs,
    Json,
    KeptForecast,
    Plan,
    inputs_among,
    of_kind,
)
from tunnelopt.web.store import ConflictError, StoredProject

LARGE = ("table:", "faces:")


class Contents:
    def __init__(self, project: StoredProject) -> None:
        self.project, self.snapshot = project, project.snapshot()
        self.parts = self.snapshot.parts
        self.digests = inputs_among(self.parts)

    @cached_property
    def values(self) -> Json:
        """Of the parts that are not rows."""
        return self.project.values({n: d for n, d in self.parts.items() if not n.startswith(LARGE)})

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs.of(self.project.values(self.digests))

    @cached_property
    def plans(self) -> dict[str, Plan]:
        """By id, the oldest first."""
        plans = {key: Plan(**value) for key, value in of_kind(self.values, "plan").items()}
        return dict(sorted(plans.items(), key=lambda pair: pair[1].made))

    @cached_property
    def forecasts(self) -> dict[str, KeptForecast]:
        """By part, in the order of their status days."""
        found = {
            f"forecast:{k}": KeptForecast(**v) for k, v in of_kind(self.values, "forecast").items()
        }
        return dict(sorted(found.items(), key=lambda pair: pair[1].day))

    @property
    def baseline(self) -> str | None:
        chosen: str | None = self.values.get("baseline")
        return chosen if chosen in self.plans else None

    @property
    def followed(self) -> str | None:
        """The plan that the works follow: the baseline, until another is chosen."""
        chosen: str | None = self.values.get("followed")
        return chosen if chosen in self.plans else self.baseline

    @property
    def has_begun(self) -> bool:
        return bool({"table:progress", "key:as_of"} & self.parts.keys())

    @property
    def under_way(self) -> str | None:
        """The digest of the result that the works follow, once they have begun."""
        return self.result_of(self.followed) if self.has_begun else None

    def plan(self, identifier: str) -> Plan:
        if identifier not in self.plans:
            raise ConflictError(_("That plan has been removed. Choose another."))
        return self.plans[identifier]

    def result_of(self, identifier: str | None) -> str | None:
        """The digest of a plan's result, if it has faces that can be built."""
        plan = self.plans.get(identifier or "")
        return plan.result if plan and plan.figures.cost is not None else None

    def lineage(self, result: str | None) -> list[str]:
        """The digest `result`, that of the result that it started from, and so on."""
        starts, found = {plan.result: plan.start for plan in self.plans.values()}, []
        while result and result not in found:
            found.append(result)
            result = starts.get(result)
        return found

    def value(self, digest: str | None) -> Any:
        return None if digest is None else self.project.value(digest)

    def inputs_of(self, answer: Derived) -> Inputs:
        """Those that `answer` was worked out from."""
        return Inputs.of(self.project.values(answer.inputs)).supposing(answer.what_if)

    def plan_changes(self, identifier: str) -> list[str]:
        """The parts that have changed since a plan was worked out."""
        plan, faces = self.plan(identifier), f"faces:{identifier}"
        is_edited = plan.result is None or plan.faces != self.parts.get(faces)
        return plan.changes(self.parts) + [faces] * is_edited

    def forecast_changes(self, forecast: KeptForecast) -> list[str]:
        roles = {"followed": self.followed, "baseline": self.baseline}
        others = [r for r, plan in roles.items() if getattr(forecast, r) != self.result_of(plan)]
        return forecast.changes(self.parts) + others

    def summary(self) -> Json:
        """For the list of projects."""
        baseline, latest = self.plans.get(self.baseline or ""), [*self.forecasts.values()][-1:]
        return {
            "saved": self.snapshot.saved,
            "name": str(self.values.get("key:name", "")),
            "plans": len(self.plans.keys() - {TRIAL}),
            "baseline": baseline and baseline.name,
            "forecasts": len(self.forecasts),
            "start_date": self.values.get("key:start_date"),
            "status_day": latest[0].day if latest else None,
        }

    def state(self) -> Json:
        """All that the page needs at once. It asks for rows and views by their digests."""
        snapshot, curve = self.snapshot, self.values.get("curve")
        is_current = (
            curve and curve["start"] == self.under_way and not Curve(**curve).changes(self.parts)
        )
        return {
            "parts": self.parts,
            "undo": snapshot.undo and snapshot.undo._asdict(),
            "redo": snapshot.redo and snapshot.redo._asdict(),
            "keys": {key: shown(key, value) for key, value in of_kind(self.values, "key").items()},
            "comment": self.values.get("source", {}).get("comment", ""),
            "plans": [
                plan.model_dump(exclude={"inputs"}) | {"id": key, "changes": self.plan_changes(key)}
                for key, plan in self.plans.items()
            ],
            "baseline": self.baseline,
            "followed": self.followed,
            "forecasts": [
                one.model_dump(include={"day", "days", "chance", "made"})
                | {"part": part, "changes": self.forecast_changes(one)}
                | {"is_corrected": self._is_corrected(one)}
                for part, one in self.forecasts.items()
            ],
            "curve": curve if is_current else None,
        }

    def _is_corrected(self, forecast: KeptForecast) -> bool:
        then, now = (digests.get("table:progress") for digests in (forecast.inputs, self.parts))
        return then != now and _has_lost_rows(self.project.path, then, now)


@lru_cache(maxsize=1024)
def _has_lost_rows(path: Path, then: str | None, now: str | None) -> bool:
    """Whether a table has been changed between two digests, and not only added to."""
    return not _rows(path, then) <= _rows(path, now)


@lru_cache(maxsize=2)
def _rows(path: Path, digest: str | None) -> set[frozenset[tuple[str, str]]]:
    rows = StoredProject(path).value(digest) if digest else ()
    return {frozenset(row.items()) for row in rows if row}


def needs(value: str | None) -> str:
    """`value`, which is the digest of a result that the planner has asked something of."""
    if value is None:
        raise InputError(_("This plan has no faces that can be built. Solve or mend it first."))
    return value
