"""What a release offers, as data. Run under that release, this file writes its record:

python tests/releases/surface.py tests/data/release-N
"""

import dataclasses
import inspect
import json
import pickle
import sys
from pathlib import Path

from typer.main import get_command

import tunnelopt
from tunnelopt import kit
from tunnelopt.cli import build_app
from tunnelopt.experiments import compare
from tunnelopt.kit import rows  # noqa: F401

EXAMPLES = Path(__file__).parents[2] / "examples"
SEEDED = [
    (case, algorithm)
    for case in ("railway-18km", "fixed-sites")
    for algorithm in ("ga", "iga", "pso", "memetic", "nsga2")
]


# The defaults of the first release, as its results store them.
FIRST_MEMETIC = {"population": 32, "local_search": "climb", "restart.after": 6}


def parameters(function):
    return [
        [name, p.kind.name, p.default is p.empty]
        for name, p in inspect.signature(function).parameters.items()
    ]


def members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return sorted(name for name in {*dir(kind), *(f.name for f in fields)} if name[0] != "_")


def public_names():
    named = {name: getattr(tunnelopt, name) for name in tunnelopt.__all__} | {"compare": compare}
    named |= {f"kit.{name}": getattr(kit, name) for name in kit.__all__}
    return {
        "functions": {n: parameters(f) for n, f in named.items() if inspect.isfunction(f)},
        "classes": {n: members(c) for n, c in named.items() if inspect.isclass(c)},
    }


def flags():
    commands = get_command(build_app()).commands
    return {name: [o for p in c.params for o in p.opts] for name, c in commands.items()}


def registered():
    return {f"{e['kind']} {e['name']}": list(e["parameters"]) for e in tunnelopt.catalogue()}


def seeded_run(case, algorithm):
    settings = {"gap": False, "evaluations": 4000, "seed": 3}
    settings |= FIRST_MEMETIC if algorithm == "memetic" else {}
    result = tunnelopt.solve(EXAMPLES / case, algorithm=algorithm, settings=settings)
    return {
        "evaluations": [step.evaluations for step in result.history],
        "costs": [step.cost for step in result.history],
        "faces": [[face.from_m, face.to_m, face.mode] for face in result.faces],
    }


def stored_answers():
    """By relative paths, since notes and rows name the files that they came from."""
    quick = {"evaluations": 2000, "gap": False, "risk.samples": 500}
    plan = tunnelopt.solve("examples/uncertain-18km", settings=quick)
    return {
        "all-together": tunnelopt.solve("examples/all-together", settings=quick),
        "replan": tunnelopt.solve("examples/replan"),
        "confident": plan,
        "risk": tunnelopt.risk("examples/uncertain-18km", plan, samples=500),
        "forecast": tunnelopt.forecast("examples/sandoy", samples=500),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    record = public_names() | {"flags": flags(), "registered": registered()}
    record["runs"] = {" ".join(run): seeded_run(*run) for run in SEEDED}
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    (folder / "surface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    toolbox = tunnelopt.make_toolbox(EXAMPLES / "railway-18km")
    population = toolbox.population(n=4)
    (folder / "population.pickle").write_bytes(pickle.dumps(population))
    answers = stored_answers()
    (folder / "answers.pickle").write_bytes(pickle.dumps(answers))
    for name, answer in answers.items():
        (folder / f"{name}.json").write_text(answer.to_json())
    tunnel = tunnelopt.load_project(Path("examples/all-together")).tunnel
    (folder / "tunnel.pickle").write_bytes(pickle.dumps(tunnel))
