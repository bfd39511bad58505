"""A folder takes more runs, and only such as may stand beside its own."""

import json
import shutil
import sys

import pandas as pd
import pytest

import tunnelopt
from tests.cases import DATA, FIXED, PLUGINS, RAILWAY
from tests.experiments.small import experiment, table
from tunnelopt import InputError
from tunnelopt.experiments import compare
from tunnelopt.experiments.origins import present_versions
from tunnelopt.plugins.registry import registered

pytestmark = pytest.mark.usefixtures("no_figures")
GA = "[algorithms.ga]\npopulation = 20\n"


def made(path, out):
    """How many runs and proofs are made."""
    counts = []
    assert compare(path, out, on_progress=lambda done, total: counts.append(done)).failures == ()
    return counts[-1] - counts[0]


def restamp(out, version, change=lambda manifest: None):
    manifest = json.loads((out / "experiment.json").read_text())
    manifest["versions"] |= {"tunnelopt": version}
    change(manifest)
    (out / "experiment.json").write_text(json.dumps(manifest))


def test_only_new_seeds_cases_and_algorithms_are_run(tmp_path):
    out, both = tmp_path / "out", GA + "[algorithms.pso]"
    steps = [(GA, [FIXED], 1), (GA, [FIXED], 2), (both, [FIXED], 2), (both, [RAILWAY, FIXED], 2)]
    paths = (experiment(tmp_path, *step, 200) for step in [*steps, steps[0], steps[-1]])
    assert [made(path, out) for path in paths] == [2, 1, 2, 5, 0, 0]
    compare(tmp_path / "experiment.toml", tmp_path / "at-once")
    assert table(out) == table(tmp_path / "at-once")


def test_runs_are_kept_when_an_addition_renames_them(tmp_path):
    one = shutil.copytree(FIXED, tmp_path / "a" / "case")
    other = shutil.copytree(RAILWAY, tmp_path / "b" / "case")
    made(experiment(tmp_path, GA, [one], 1, 200), tmp_path / "out")
    grid = experiment(tmp_path, GA.replace("20", "[20, 30]"), [one, other], 1, 200)
    assert made(grid, tmp_path / "out") == 4
    assert table(tmp_path / "out")[0]["case"] == "a/case"


def test_a_damaged_run_is_made_again(tmp_path, caplog):
    path, out = experiment(tmp_path, GA, [FIXED], 7, 200), tmp_path / "out"
    made(path, out)
    before = table(out)
    files = [next(out.glob(f"runs/*-{seed}.json")) for seed in range(2, 8)]
    whole = files[-1].read_bytes()
    gutted = json.loads(whole)
    gutted["result"]["cost"] = None
    harms = [b"", whole[:300], b"\0\xff" * 99, b"[]", whole, json.dumps(gutted).encode()]
    for file, content in zip(files, harms, strict=True):
        file.write_bytes(content)
    assert (made(path, out), table(out), caplog.text.count("is damaged")) == (6, before, 6)
    (out / "experiment.json").write_text("{")
    with pytest.raises(InputError, match=r"experiment\.json is damaged"):
        compare(path, out)


def test_a_changed_config_case_or_plug_in_is_never_mixed_in(edited, tmp_path):
    case, plugin = edited(RAILWAY), shutil.copy(PLUGINS / "nudge.py", tmp_path)
    path = experiment(tmp_path, "[algorithms.ga]\nmutation = 'nudge'", [case], 1, 200)

    def again():
        tunnelopt.load_plugin(plugin)
        return made(path, tmp_path / "out")

    again()
    changes = {
        "algorithm 'ga'": (path, "evaluations = 200", "evaluations = 300"),
        "case 'case'": (case / "rates.csv", "5.8", "5.9"),
        "plugin 'nudge.py'": (tmp_path / "nudge.py", "= 3", "= 3 + 0"),
    }
    for what, (file, old, new) in changes.items():
        before = file.read_bytes()
        file.write_bytes(before.replace(old.encode(), new.encode()))
        with pytest.raises(InputError, match=f"{what} changed"):
            again()
        file.write_bytes(before)
    assert again() == 0


def test_a_plug_in_s_helper_counts_and_a_mended_plug_in_is_welcome(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "my_helper", None)
    del sys.modules["my_helper"]
    (tmp_path / "my_helper.py").write_text("GENE = 0\n")
    path = experiment(tmp_path, GA + "mutation = 'mine'", [FIXED], 1, 200)
    for ending, failures in (("1 / GENE", 1), ("parent", 0)):
        (tmp_path / "mine.py").write_text(
            "from tunnelopt import operator\nfrom my_helper import GENE\n"
            f"@operator('mutation')\ndef mine(search, parent):\n    return {ending}\n"
        )
        tunnelopt.load_plugin(tmp_path / "mine.py")
        assert len(compare(path, tmp_path / "out").failures) == failures
    (tmp_path / "my_helper.py").write_text("GENE = 1\n")
    with pytest.raises(InputError, match="plugin 'my_helper' changed"):
        compare(path, tmp_path / "out")


def test_a_notebook_s_edited_cell_is_another_version(tmp_path):
    def cell(size):
        registered.pop(("strategy", "mine"), None)
        exec(
            f"SIZE, calls = {size}, 0\n@strategy()\ndef mine(search):\n    global calls\n"
            "    calls += 1\n"
            "    search.evaluate([search.chromosome.random(search.rng) for _ in range(SIZE)])",
            {"__name__": "__main__", "strategy": tunnelopt.strategy},
        )

    cell(5)
    paths = (experiment(tmp_path, "[algorithms.mine]", [FIXED], seeds) for seeds in (1, 2))
    assert [made(path, tmp_path / "out") for path in paths] == [2, 1]
    cell(6)
    with pytest.raises(InputError, match="plugin 'mine' changed"):
        compare(tmp_path / "experiment.toml", tmp_path / "out")


def test_another_release_s_runs_take_company_only_if_the_algorithm_is_the_same(
    tmp_path, monkeypatch, caplog
):
    out, both = tmp_path / "out", GA + "[algorithms.memetic]\n"
    monkeypatch.setattr(tunnelopt, "__version__", "0.1.0")
    made(experiment(tmp_path, both, [FIXED], 1, 200), out)
    monkeypatch.setattr(tunnelopt, "__version__", "0.2.0")
    with pytest.raises(InputError, match=r"'memetic' were made with tunnelopt 0\.1\.0") as refusal:
        compare(experiment(tmp_path, both, [FIXED], 2, 200), out)
    assert len(refusal.value.problems) == 1
    fresh = "[algorithms.new]\nalgorithm = 'memetic'\n"
    assert made(experiment(tmp_path, both + fresh, [FIXED], 1, 200), out) == 1
    assert "'memetic' were made with tunnelopt 0.1.0" in caplog.text
    assert made(experiment(tmp_path, GA + fresh, [FIXED], 2, 200), out) == 2


def test_a_folder_of_the_first_release_opens_whole_whatever_the_defaults_were(
    tmp_path, monkeypatch
):
    stored = shutil.copytree(DATA / "format-1", tmp_path / "stored")
    path, out = stored / "experiment.toml", stored / "experiment"
    before = pd.read_csv(out / "runs.csv")
    restamp(out, "0.0.1", lambda manifest: manifest["algorithms"]["iga"].update(population=7))
    for _ in range(2):
        (out / "runs.csv").unlink()
        assert made(path, out) == 0
        assert pd.read_csv(out / "runs.csv")[before.columns].equals(before)
    path.write_text(path.read_text().replace("seeds = 2", "seeds = 3"))
    with pytest.raises(InputError, match=r"made with tunnelopt 0\.0\.1"):
        compare(path, out)
    restamp(out, "0.1.0", lambda m: m.update(versions=present_versions() | {"tunnelopt": "0.1.0"}))
    monkeypatch.setattr(tunnelopt, "__version__", "0.2.0")
    assert made(path, out) == 1


def test_a_folder_of_the_second_release_opens_whole_and_takes_more_runs(tmp_path):
    stored = shutil.copytree(DATA / "release-2", tmp_path / "stored")
    path, out = stored / "experiment.toml", stored / "experiment"
    before, text = pd.read_csv(out / "runs.csv"), path.read_text()
    restamp(out, "0.2.0", lambda m: m.update(versions=present_versions() | {"tunnelopt": "0.2.0"}))
    assert made(path, out) == 0
    assert pd.read_csv(out / "runs.csv")[before.columns].equals(before)
    path.write_text(text + "[algorithms.pso]\n")
    assert made(path, out) == 2
    path.write_text(text.replace("seeds = 2", "seeds = 3"))
    with pytest.raises(InputError, match=r"'memetic' were made with tunnelopt 0\.2\.0"):
        compare(path, out)
    relabelled = "[algorithms.new]\nalgorithm = 'memetic'"
    path.write_text(path.read_text().replace("[algorithms.memetic]", relabelled))
    assert made(path, out) == 1 + 3


def test_chosen_seeds_share_the_runs_of_counted_ones(tmp_path):
    paths = (experiment(tmp_path, GA, [FIXED], seeds, 200) for seeds in (2, [77, 2, 0]))
    assert [made(path, tmp_path / "out") for path in paths] == [3, 2]
    assert [row["seed"] for row in table(tmp_path / "out")] == ["77", "2", "0"]
