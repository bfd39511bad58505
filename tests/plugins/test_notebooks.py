"""Plug-ins and settings as a notebook makes them: defined twice, and full of NumPy's numbers."""

import json

import numpy as np
import pytest

import tunnelopt
from tests.cases import RAILWAY, UNCERTAIN, project
from tunnelopt import Individual, InputError

CELL = """
import tunnelopt

@tunnelopt.cost_term()
def toll(schedule):
    return {toll}

@tunnelopt.operator("mutation")
def keep(search, parent):
    return parent

tunnelopt.loop_strategy("mine", "", mutation="keep", population={toll})
"""


def run_cell(code):
    exec(compile(code, "<cell>", "exec"), {"__name__": "__main__"})


def test_a_cell_that_is_run_again_replaces_what_it_defined():
    for toll in (5, 5, 7):
        run_cell("\n" * toll + CELL.format(toll=toll))
    settings = {"terms.toll": True, "deadline_days": 9000}
    result = tunnelopt.solve(RAILWAY, algorithm="mine", evaluations=50, settings=settings)
    assert (result.extra_costs, result.solver["population"]) == ({"toll": 7}, 7)


@pytest.mark.parametrize(
    "cells",
    [
        [CELL * 2],
        [CELL, "import tunnelopt\n@tunnelopt.constraint('toll')\ndef other(schedule): ..."],
        ["import tunnelopt\ntunnelopt.loop_strategy('ga', '')"],
    ],
)
def test_two_things_of_one_name_still_clash(cells):
    for cell in cells[:-1]:
        run_cell(cell.format(toll=5))
    with pytest.raises(InputError, match="already registered"):
        run_cell(cells[-1].format(toll=5))


def as_json(answer):
    def timeless(pairs):
        return {key: value for key, value in pairs if not key.endswith("seconds")}

    return json.loads(answer.to_json(), object_pairs_hook=timeless)


@pytest.mark.parametrize(
    "ask",
    [
        lambda n: tunnelopt.solve(
            RAILWAY,
            algorithm="ga",
            seed=n(3),
            evaluations=n(300),
            deadline_days=n(900.0),
            workers=n(1),
            settings={
                "population": n(10),
                "gap": n(False),
                "max_adits": n(4),
                "mutation_probability": n(0.25),
                "selection": {"name": "tournament", "size": n(2)},
            },
        ),
        lambda n: tunnelopt.solve(tunnelopt.load_project(RAILWAY, {"max_adits": n(1)})),
        lambda n: tunnelopt.solve(RAILWAY, budget=n(2.0**31), settings={"max_adits": n(1)}),
        lambda n: tunnelopt.frontier(RAILWAY, seed=n(2), settings={"max_adits": n(0)}),
        lambda n: tunnelopt.evaluate(RAILWAY, one_face(n)),
        lambda n: tunnelopt.risk(UNCERTAIN, one_face(n), samples=n(500), seed=n(2)),
    ],
)
def test_numpy_s_scalars_are_numbers_in_every_question(ask):
    kinds = {int: np.int64, float: np.float32, bool: np.bool_}
    assert as_json(ask(lambda value: kinds[type(value)](value))) == as_json(ask(lambda v: v))


def one_face(number):
    tunnel = project(RAILWAY).tunnel
    first, last = tunnel.chainages[0], tunnel.chainages[-1]
    return [{"from_m": number(int(first)), "to_m": number(float(last)), "mode": tunnel.modes[0]}]


@pytest.mark.parametrize("dtype", [np.int64, np.uint8, np.float64])
def test_a_strategy_s_genes_and_plans_may_be_arrays(dtype):
    @tunnelopt.strategy()
    def sampling(search, *, arrays: bool):
        kind = (lambda items: np.array(items, dtype)) if arrays else list
        drawn = [Individual(kind(search.chromosome.random(search.rng))) for _ in range(50)]
        search.evaluate(drawn[:25])
        search.score([kind(search.decode(one)) for one in drawn[25:]])
        search.evaluate([search.encode(kind(search.decode(drawn[0])))])

    settings = {"algorithm": "sampling", "gap": False, "deadline_days": 9000}
    plain, arrays = (
        tunnelopt.solve(RAILWAY, settings=settings | {"arrays": flag}) for flag in (False, True)
    )
    assert as_json(plain)["faces"] == as_json(arrays)["faces"] != []
    assert plain.history == arrays.history


def test_an_error_names_the_face_of_a_plan():
    tunnelopt.strategy("slip")(lambda search: search.score([((0, 40, 0), (92, 40, 0))]))
    with pytest.raises(InputError, match=r"index 1 is \(92, 40, 0\).* from 0 to 91"):
        tunnelopt.solve(RAILWAY, algorithm="slip")
