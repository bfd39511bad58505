"""Where faces wait: `auto` at its defaults on the suite, and its frontier against its plans."""

from tunnelopt.kit import Goal, Problem, searched

from ..suite import Record, records
from .common import gap_of, print_table, problem_at

SEEDS = (1, 2, 3)
FRONTIERS, DEADLINES = ("few-crews", "pilot-shared", "all-together"), 5


def solved(record: Record) -> dict[str, object]:
    runs = [searched(record.case.problem, "auto", seed=seed) for seed in SEEDS]
    above = [gap_of(run, record.cost) for run in runs]
    return {
        "Case": record.name,
        "Faces": len(record.faces),
        "Above the best known, by seed": ", ".join(f"{share:.2%}" for share in above),
        "Above its own bound": f"{gap_of(runs[0], runs[0].proof.bound or record.bound):.2%}",
        "Evaluations": f"{runs[-1].evaluator.evaluations:,}",
        "CPU seconds": f"{runs[-1].evaluator.cpu_seconds:.1f}",
    }


def traced(name: str) -> dict[str, object]:
    """Plans spread over the frontier, each against `auto` with its duration as the deadline."""
    tunnel = problem_at(f"examples/{name}").tunnel
    frontier = searched(Problem(tunnel), "auto", frontier=True).evaluator
    points, above = [score for score, _plan in frontier.undominated], []
    for number in range(DEADLINES):
        point = points[round(number * (len(points) - 1) / (DEADLINES - 1))]
        best = searched(Problem(tunnel, Goal(point.duration_days)), "auto").evaluator.best[0]
        above.append("none found" if best.violation else f"{point.cost / best.cost - 1:+.2%}")
    return {
        "Example": name,
        "Plans": len(points),
        "CPU seconds": f"{frontier.cpu_seconds:.1f}",
        "Above `solve`, from the shortest to the cheapest": ", ".join(above),
    }


def main() -> None:
    print_table(map(solved, records().values()))
    print_table(map(traced, FRONTIERS))
