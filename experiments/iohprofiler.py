"""An experiment's runs in IOHprofiler's format, as the archive that IOHanalyzer takes."""

import json
from collections.abc import Mapping
from io import BytesIO
from math import inf
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from .samples import Sample, Samples, Step, Trace

# The release of IOHexperimenter whose layout this is.
VERSION = "0.4.2"
# The format has no way to say "no plan yet", so that is this multiple of a case's worst cost.
NO_PLAN = 2


def archive(samples: Samples, dimensions: Mapping[str, int], zero: float = 0.0) -> bytes:
    """A zip file with a folder for each algorithm, in which each case is a function.

    Parameters:
        samples: The runs. Those that failed are left out.
        dimensions: Each case's number of units.
        zero: Is taken from every cost.
    """
    content = BytesIO()
    with ZipFile(content, "w") as zipped:
        for number, (case, of_case) in enumerate(samples.items(), start=1):
            traces = [trace for sample in of_case.values() for trace in sample.traces]
            costs = [s.cost for trace in traces for s in (*trace.steps, trace.end) if s.cost < inf]
            no_plan = NO_PLAN * max(costs, default=1.0)
            for index, (algorithm, sample) in enumerate(of_case.items(), start=1):
                files = _files(number, case, dimensions[case], algorithm, sample, no_plan, zero)
                for name, text in files.items() if sample.traces else ():
                    # Numbered: labels are the user's text, and need not suit a file system.
                    member = ZipInfo(f"algorithm-{index}/{name}")
                    member.external_attr = 0o644 << 16
                    zipped.writestr(member, text, ZIP_DEFLATED)
    return content.getvalue()


def _files(
    number: int, case: str, size: int, algorithm: str, sample: Sample, no_plan: float, zero: float
) -> dict[str, str]:
    timed = all(trace.end.cpu_seconds is not None for trace in sample.traces)
    columns = ["evaluations", "raw_y", *(["cpu_seconds"] if timed else [])]
    lines, runs = [], []
    for trace in sample.traces:
        steps = _steps(trace, no_plan)
        cells = [
            (f"{s.evaluations}", f"{s.cost - zero:.10f}", f"{s.cpu_seconds or 0:.6f}")
            for s in steps
        ]
        lines += [" ".join(row[: len(columns)]) for row in (columns, *cells)]
        first_best = min(steps, key=lambda step: step.cost)
        best = {"evals": first_best.evaluations, "y": first_best.cost - zero, "x": []}
        runs.append({"instance": 1, "evals": steps[-1].evaluations, "best": best})
    path = f"data_f{number}/IOHprofiler_f{number}_DIM{size}.dat"
    index = {
        "version": VERSION,
        "suite": "tunnelopt",
        "function_id": number,
        "function_name": case,
        "maximization": False,
        "algorithm": {"name": algorithm, "info": "tunnelopt"},
        "attributes": columns,
        "scenarios": [{"dimension": size, "path": path, "runs": runs}],
    }
    return {f"IOHprofiler_f{number}.json": json.dumps(index) + "\n", path: "\n".join(lines) + "\n"}


def _steps(trace: Trace, no_plan: float) -> list[Step]:
    """Readers find a run's start by its line for evaluation 1, and its length by its last line."""
    # With a confidence, fresh scenarios may reject what the search took to be on time.
    found = (
        [*trace.steps, trace.end] if trace.end.cost < inf else [trace.end._replace(cost=no_plan)]
    )
    steps = (step._replace(evaluations=max(1, step.evaluations)) for step in found)
    return list({step.evaluations: step for step in (Step(1, 0.0, no_plan), *steps)}.values())
