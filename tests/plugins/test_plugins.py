import os
import subprocess
import sys
from itertools import count

import pytest
from deap import tools

import tunnelopt
from tests.cases import PLUGINS, RAILWAY, TIGHT, new_search
from tunnelopt import InputError
from tunnelopt.plugins.settings import SLOTS


def test_the_example_operator_and_strategy():
    for name in ("nudge", "annealing"):
        tunnelopt.load_plugin(PLUGINS / f"{name}.py")
    tunnelopt.check_operator("mutation", "nudge", {"reach": 2})
    tunnelopt.check_strategy("annealing")
    assert tunnelopt.solve(RAILWAY, algorithm="annealing", evaluations=8000).gap < 0.06


def test_the_example_constraint_changes_the_plan_and_auto_searches():
    tunnelopt.load_plugin(PLUGINS / "crew_limit.py")
    tunnelopt.check_term("crew_limit")
    free = tunnelopt.solve(TIGHT, deadline_days=560)
    assert sum(face.mode == "mechanised" for face in free.faces) > 2
    assert "loaded but not active" in free.notes[-1]
    settings = {"terms.crew_limit.most": 2, "deadline_days": 560}
    bound = tunnelopt.solve(TIGHT, evaluations=6000, settings=settings)
    assert (bound.algorithm, bound.status, bound.gap) == ("memetic", "feasible", None)
    assert sum(face.mode == "mechanised" for face in bound.faces) <= 2
    assert (
        "'crew_limit' is broken"
        in tunnelopt.evaluate(TIGHT, free, settings=settings).broken_rules[0]
    )
    with pytest.raises(InputError, match="'exact' does not apply"):
        tunnelopt.solve(TIGHT, algorithm="exact", settings=settings)


def test_the_example_cost_term_is_in_the_total():
    tunnelopt.load_plugin(PLUGINS / "haulage.py")
    tunnelopt.check_term("haulage")
    result = tunnelopt.solve(RAILWAY, evaluations=1500, settings={"terms.haulage": True})
    haulage = sum(0.45 * face.length_m**2 for face in result.faces)
    assert result.extra_costs["haulage"] == result.cost.extra == pytest.approx(haulage)
    assert result.cost.total == pytest.approx(
        tunnelopt.evaluate(RAILWAY, result).cost.total + haulage
    )
    assert result.cost.total == pytest.approx(result.history[-1].cost)


def test_the_conformance_checks_catch_faults():
    calls = count()

    @tunnelopt.operator("mutation")
    def wild(search, parent):
        return [999] * len(parent)

    @tunnelopt.strategy()
    def unseeded(search):
        search.score(
            [((0, search.tunnel.units, 0),)] * (1 + next(calls) % 2)
            + [((0, 20, 0), (search.tunnel.units, 20, 1))]
        )

    @tunnelopt.cost_term()
    def moody(schedule):
        return next(calls)

    with pytest.raises(AssertionError, match=r"within search\.chromosome\.bounds"):
        tunnelopt.check_operator("mutation", "wild")
    with pytest.raises(AssertionError, match="one seed gave two results"):
        tunnelopt.check_strategy("unseeded")
    with pytest.raises(AssertionError, match="two answers"):
        tunnelopt.check_term("moody")


@pytest.mark.parametrize("slot", SLOTS)
@pytest.mark.parametrize("returned", [None, [], [[1, 2]], "text", [float("nan")] * 100])
def test_an_operator_that_returns_the_wrong_thing_is_told_what_to_return(slot, returned):
    tunnelopt.operator(SLOTS[slot], "wrong")(lambda *given: returned)
    with pytest.raises(InputError, match=r"'wrong' returned .* Return"):
        tunnelopt.solve(RAILWAY, algorithm="ga", evaluations=3000, settings={slot: "wrong"})


def test_deap_s_in_place_tools_serve_as_operators():
    @tunnelopt.operator("mutation")
    def uniform(search, parent):
        return tools.mutUniformInt(parent, *zip(*search.chromosome.bounds, strict=True), 0.1)

    tunnelopt.operator("crossover", "two_point")(lambda search, a, b: tools.cxTwoPoint(a, b))
    tunnelopt.check_operator("mutation", "uniform")
    tunnelopt.check_operator("crossover", "two_point")


def test_a_gene_changed_in_place_is_priced_again():
    search = new_search()
    individual = search.encode(((0, 91, 0),))
    search.evaluate([individual])
    individual[search.chromosome.segments[3].start] = 2
    search.evaluate([individual])
    assert individual.score == search.score([((0, 91, 2),)])[0]


def test_a_strategy_that_prices_nothing_new_still_ends():
    @tunnelopt.strategy()
    def spin(search):
        individual = search.chromosome.random(search.rng)
        while True:
            search.evaluate([individual])

    assert tunnelopt.solve(RAILWAY, algorithm="spin").stopped == "stagnation"


@pytest.mark.parametrize(
    "slip", [lambda search: sys.exit(0), lambda search: search.score([((0, 91, -1),)])]
)
def test_a_strategy_s_slip_never_passes_for_a_plan(command, slip):
    tunnelopt.strategy("slip")(slip)
    assert command("solve", RAILWAY, "--algorithm=slip", "--deadline=9999").status == 2


def test_a_new_algorithm_is_a_choice_of_operators():
    tunnelopt.loop_strategy("mine", "Tournaments.", selection="tournament", population=10)
    solver = tunnelopt.solve(RAILWAY, algorithm="mine", evaluations=100).solver
    assert (solver["selection"]["name"], solver["population"]) == ("tournament", 10)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (
            "@operator('mutation')\ndef redraw(search, parent): ...",
            "already registered by tunnelopt",
        ),
        ("@operator('mutaton')\ndef other(search, parent): ...", "Did you mean 'mutation'"),
        ("1 / 0", "line 4 did not load: ZeroDivisionError"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_a_broken_plug_in_gets_a_clear_message_and_leaves_nothing_behind(
    command, tmp_path, code, message
):
    plugin = tmp_path / "broken.py"
    plugin.write_text(
        f"from tunnelopt import operator\n@operator('check')\ndef half(s, p, c): ...\n{code}\n"
    )
    ended = command("solve", RAILWAY, "--plugin", plugin)
    assert (ended.status, "broken.py" in ended.err, message in ended.err) == (2, True, True)
    assert "half" not in command("list").out.split()


def test_a_plug_in_that_raises_in_a_run_is_blamed_and_its_prints_spare_the_json(command, tmp_path):
    plugin = tmp_path / "noisy.py"
    plugin.write_text(
        "from tunnelopt import cost_term\nprint('hello')\n@cost_term()\n"
        "def noisy(schedule, *, over: int = 1):\n    print('again')\n    return 1 / over\n"
    )
    arguments = ("solve", RAILWAY, "--plugin", plugin, "--evaluations", 50, "--json", "--set")
    assert command(*arguments, "terms.noisy=true").json["extra_costs"] == {"noisy": 1}
    failed = command(*arguments, "terms.noisy.over=0")
    assert failed.status == 2
    assert "noisy.py, line 6: the plug-in failed in noisy with ZeroDivisionError" in failed.err


def test_a_project_file_never_runs_code(command, edited, monkeypatch):
    folder = edited(
        project=("[tables]", 'plugins = ["evil.py"]\n[solver]\nalgorithm = "evil"\n[tables]')
    )
    (folder / "evil.py").write_text("open('ran', 'w').close()")
    monkeypatch.chdir(folder)
    assert command("solve", folder).status == command("check", folder).status == 2
    assert not (folder / "ran").exists()


def test_installed_plug_ins_load_and_a_broken_one_takes_nothing_down(tmp_path):
    record = tmp_path / "theirs-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[tunnelopt.plugins]\ngood = haulage\nbad = absent\n")
    arguments = [
        "solve",
        str(RAILWAY),
        "--set=terms.haulage=true",
        "--evaluations=200",
        "--workers=2",
    ]
    ended = subprocess.run(
        [sys.executable, "-m", "tunnelopt", *arguments],
        env=os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{PLUGINS}"},
        capture_output=True,
        text=True,
    )
    assert (ended.returncode, "haulage" in ended.stdout) == (0, True)
    assert "Installed plug-in 'bad' (absent) did not load" in ended.stderr
