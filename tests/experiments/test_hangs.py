import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import tunnelopt
from tests.cases import FIXED
from tests.experiments.small import experiment, table
from tunnelopt.experiments import compare

BOTH = "stall_seconds = 1\n[algorithms.stuck]\n[algorithms.ga]"


def sleeps(search):
    time.sleep(600)


def spins(search):
    while True:
        try:  # noqa: SIM105
            sum(range(99))
        except Exception:
            pass


@pytest.mark.parametrize(("hang", "in_thread"), [(sleeps, False), (spins, True)])
@pytest.mark.usefixtures("no_figures")
def test_a_script_s_own_plug_in_is_given_up_where_it_hangs(tmp_path, hang, in_thread):
    tunnelopt.strategy("stuck")(hang)
    with ThreadPoolExecutor(1) as threads:
        path = experiment(tmp_path, BOTH, [FIXED], 1, 2000)
        comparison = compare(path, tmp_path / "out", executor=threads if in_thread else None)
    assert comparison.runs["status"].tolist() == ["error", "feasible"]
    assert "pricing no plan for 1 s" in comparison.failures[0]
    assert any(f"in {hang.__name__}" in f.read_text() for f in tmp_path.glob("out/runs/*.json"))


@pytest.mark.usefixtures("no_figures")
def test_a_run_far_beyond_its_seconds_is_given_up_and_a_slow_one_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr("tunnelopt.kit.batch.GRACE_SECONDS", 0.2)
    tunnelopt.strategy("stuck")(sleeps)
    path = experiment(tmp_path, "seconds = 0.1\n[algorithms.stuck]", [FIXED], 1)
    assert "Its limit was 0.1 s" in compare(path, tmp_path / "out").failures[0]

    @tunnelopt.strategy()
    def slow(search):
        for _ in range(30):
            time.sleep(0.05)
            search.evaluate([search.chromosome.random(search.rng)])

    path = experiment(tmp_path, "stall_seconds = 1\n[algorithms.slow]", [FIXED], 1)
    assert compare(path, tmp_path / "out").failures == ()


def test_the_command_kills_a_run_that_will_not_be_interrupted(command, tmp_path):
    (tmp_path / "stuck.py").write_text(
        "import contextlib, time, tunnelopt\n@tunnelopt.strategy()\ndef stuck(search):\n"
        "    while True:\n        with contextlib.suppress(BaseException):\n"
        "            time.sleep(600)\n"
    )
    path, out = experiment(tmp_path, BOTH, [FIXED], 1, 2000), tmp_path / "out"
    ended = command("compare", path, "--out", out, "--plugin", tmp_path / "stuck.py")
    assert (ended.status, "It hung" in ended.err, "Failed" in ended.out) == (1, True, True)
    assert "no on-time plan" not in ended.out
    assert [row["status"] for row in table(out)] == ["error", "feasible"]
    assert "stuck (1 failed)" in (out / "boxplots.svg").read_text()
