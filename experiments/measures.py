"""Each run's figures, against its case's bound, best known cost or reference frontier."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any

from tunnelopt import Result

from .design import Design
from .fronts import DIGITS, Reference, front_of
from .samples import Effort, Samples, Trace, gap_of, sampled, trace_of
from .store import Run


@dataclass
class Measured:
    samples: Samples
    rows: list[dict[str, Any]]
    """Those of runs.csv."""
    columns: list[str]
    """Theirs, less the figures that plug-ins recorded."""
    bounds: dict[str, float]
    """By case, what figures show gaps to."""
    best_known: dict[str, float]
    references: dict[str, Reference] = field(default_factory=dict)


def measured(every_run: Sequence[Run], design: Design) -> Measured:
    """Measure `every_run` of a `design`, its proofs included."""
    proofs = {run.case: run.result for run in every_run if run.algorithm is None and run.result}
    runs = [run for run in every_run if run.algorithm is not None]
    results: dict[str, list[Result]] = defaultdict(list)
    for run in every_run:
        results[run.case] += [run.result] if run.result else []
    references: dict[str, Reference] = {}
    traces: list[Trace | None]
    if indicator := design.indicator:
        references = {case: Reference(of_case) for case, of_case in results.items()}
        traces = [references[r.case].trace(r.result, indicator) if r.result else None for r in runs]
        bounds = best_known = dict.fromkeys(results, 1.0)
        rows = [_frontier_row(run, references[run.case], proofs.get(run.case)) for run in runs]
    else:
        effort: Effort = "cpu_seconds" if design.timed else "evaluations"
        targets = design.target_costs
        traces = [
            trace_of(r.result, targets.get(r.case), effort) if r.result else None for r in runs
        ]
        best_known = {
            case: least
            for case, of_case in results.items()
            if (least := min([design.best_known.get(case, inf), *map(_cost, of_case)])) < inf
        }
        bounds = {case: proof.bound for case, proof in proofs.items() if proof.bound}
        bounds = bounds if design.bounds else {c: cost for c, cost in best_known.items() if cost}
        rows = [
            _cost_row(run, proofs.get(run.case), best_known.get(run.case))
            | (_target_cells(trace, targets.get(run.case)) if targets else {})
            for run, trace in zip(runs, traces, strict=True)
        ]
    columns = list(rows[0])
    for run, row in zip(runs, rows, strict=True):
        for name, figure in run.result.figures.items() if run.result else ():
            row[f"figures.{name}" if name in columns else name] = figure
    samples = sampled((r.case, str(r.algorithm), t) for r, t in zip(runs, traces, strict=True))
    return Measured(samples, rows, columns, bounds, best_known, references)


def _cost(result: Result | None) -> float:
    return result.cost.total if result and result.ok and result.cost else inf


def _row(run: Run, quality: dict[str, Any], proof: dict[str, bool]) -> dict[str, Any]:
    result = run.result
    return {
        "case": run.case,
        "algorithm": run.algorithm,
        "seed": run.seed,
        "status": result.status if result else "error",
        **quality,
        "evaluations": result and result.evaluations,
        "seconds": result and result.seconds,
        **proof,
        "error": run.error,
        "cpu_seconds": result and result.cpu_seconds,
        "stopped": result and result.stopped,
    }


def _cost_row(run: Run, proof: Result | None, best_known: float | None) -> dict[str, Any]:
    cost = _cost(run.result)
    quality = {
        "cost": cost if cost < inf else None,
        "duration_days": run.result and run.result.duration_days,
        "gap": gap_of(cost, proof.bound if proof else None),
    }
    row = _row(run, quality, {"optimum_proven": bool(proof and proof.bound_is_optimum)})
    return row | {"best_known": best_known, "gap_to_best_known": gap_of(cost, best_known)}


def _target_cells(trace: Trace | None, target: float | None) -> dict[str, Any]:
    step = trace.reaching(target) if trace and target else None
    return {
        "target_cost": target,
        "evaluations_to_target": step and step.evaluations,
        "cpu_seconds_to_target": step and step.cpu_seconds,
    }


def _frontier_row(run: Run, reference: Reference, proof: Result | None) -> dict[str, Any]:
    points = front_of([run.result] if run.result else [])
    lacking = reference.gap(points, "hypervolume")
    quality = {
        "points": len(points) if run.result else None,
        "hypervolume_share": round(1 - lacking, DIGITS) if len(points) else None,
        "igd_plus": reference.gap(points, "igd_plus") if len(points) else None,
    }
    return _row(run, quality, {"reference_is_exact": bool(proof and proof.status == "optimal")})
