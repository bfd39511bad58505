import os
import signal
import subprocess
import sys

import pytest

import tunnelopt
from tests.cases import DATA, FIXED, IMPOSSIBLE, RAILWAY, ROOT, UNCERTAIN, expected


def test_solve_s_json_keeps_the_contract(command):
    ended = command(
        "solve",
        FIXED / "project.toml",
        "--algorithm=iga",
        "--seed=3",
        "--evaluations=4000",
        "--json",
    )
    result = ended.json
    assert (ended.status, ended.err) == (0, "")
    wanted = {"format": 1, "status": "feasible", "algorithm": "iga", "seed": 3, "evaluations": 4000}
    assert result.items() >= wanted.items()
    assert result.keys() >= {"seconds", "gap", "duration_days", "adits"}
    assert result["cost"].pop("total") == pytest.approx(sum(result["cost"].values()))
    assert result["faces"][0].keys() >= {
        "from_m",
        "to_m",
        "mode",
        "access",
        "start_day",
        "finish_day",
    }


def test_solve_prints_a_plan_in_the_project_s_notation(command):
    out = command("solve", DATA / "typed" / "chinese-gbk").out
    (line,) = (line.split() for line in out.splitlines() if line.split()[:2] == ["2", "A4"])
    assert line[2:] == [
        "DK137+647",
        "DK135+857",
        "backward",
        "1,790",
        "light",
        "99.0",
        "721.9",
        "338.6",
    ]
    assert all(part in out for part in ("2,140,141,509", "Proven optimal", "Mobilisation"))


def test_no_plan_is_exit_status_1(command):
    ended = command("solve", IMPOSSIBLE)
    assert (ended.status, "478.75" in ended.out) == (1, True)
    assert command("solve", FIXED, "--budget", 5, "--json").json["status"] == "infeasible"
    assert command("frontier", FIXED, "--set", "max_adits=0").status == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.toml"], "no such file"),
        (["solve", FIXED, "--set", "population"], "KEY=VALUE"),
        (["solve", FIXED, "--budget", "nan"], "budget = nan"),
        (["solve", FIXED, "--deadline", "-1"], "deadline_days = -1"),
        (["solve", FIXED, "--evaluations", "0"], "evaluations = 0"),
        (["solve", FIXED, "--workers", "0"], "workers = 0"),
        (["solve", FIXED, "--language", "fr"], "'en' or 'zh'"),
        (["solve", FIXED, "--out", FIXED / "ground.csv"], "cannot be used as a folder"),
        (["solve", FIXED, "--set", "terms.absent=true"], "unknown cost term or constraint"),
        (["solve", FIXED / "ground.csv"], "ground.csv"),
        (["solve", FIXED, "--nonsense"], "--nonsense"),
        (["evaluate", FIXED, FIXED / "ground.csv"], "no column 'mode'"),
        (["frontier", FIXED, "--algorithm", "ga"], "traces no frontier"),
        (["risk", FIXED, DATA / "format-1" / "result.json", "--samples", 10**10], "5000000"),
        (["risk", RAILWAY, DATA / "format-1" / "result.json"], "cannot be built"),
    ],
)
def test_bad_input_is_exit_status_2_and_a_message(command, arguments, message):
    ended = command(*arguments)
    assert (ended.status, ended.out) == (2, "")
    assert message in ended.err


@pytest.mark.parametrize(
    ("rows", "status", "message"),
    [
        ("0,9113,mechanised\n18226,9113,Mechanised", 1, "the deadline is 810"),
        ("0,9000,light\n19000,9000,light", 1, "is outside the tunnel"),
        ("0,9113,light", 1, "No face covers 9113 to 18226"),
        ("0,18226,ligth", 2, "Did you mean 'light'"),
    ],
)
def test_evaluate_says_which_rule_a_plan_breaks(command, tmp_path, rows, status, message):
    (tmp_path / "mine.csv").write_text("from_m,to_m,mode\n" + rows)
    ended = command("evaluate", RAILWAY, tmp_path / "mine.csv")
    assert (ended.status, message in ended.out + ended.err) == (status, True)


def test_evaluate_states_the_gap_and_risk_gives_its_figures(command, tmp_path):
    plan = tmp_path / "plan.json"
    plan.write_text(command("solve", RAILWAY, "--deadline", 720, "--json").out)
    priced = command("evaluate", RAILWAY, plan, "--json").json
    assert priced["gap"] == pytest.approx(
        priced["cost"]["total"] / expected(RAILWAY)["optimum"]["cost"]["total"] - 1
    )
    risk = command("risk", UNCERTAIN, plan, "--samples", 5000, "--seed", 2, "--json").json
    assert 0.5 < risk["on_time_probability"] < 1
    assert all(
        risk[key]["p50"] < risk[key]["p80"] < risk[key]["p95"] for key in ("duration_days", "cost")
    )
    assert "What matters most" in command("risk", UNCERTAIN, plan, "--samples", 5000).out


def test_check_lists_all_problems_and_shows_how_it_read(command, edited):
    ended = command(
        "check",
        edited(
            project=("max_adits", 'solver.algorithm = "igaa"\nmax_adit'),
            ground=("132622,133300", "132630,133300"),
            modes=("44000", "-44000"),
            adits=("135649", "5"),
        ),
    )
    problems = ("'max_adit'", "'igaa'", "a gap of 8 m", "'-44000'", "not inside the tunnel")
    assert ended.status == 2
    assert all(problem in ended.err for problem in problems)
    sound = command("check", DATA / "typed" / "european")
    assert (sound.status, "m per week, decimal comma" in sound.out) == (0, True)


def test_init_then_solve(command, tmp_path):
    assert command("init", tmp_path / "new").status == 0
    result = command("solve", tmp_path / "new", "--json").json
    assert result["cost"]["total"] <= result["grid_cost"]


def test_list_names_everything_with_its_parameters(command):
    out = command("list").out
    assert all(entry["name"] in out for entry in command("list", "--json").json["entries"])
    assert all(part in out for part in ("inertia=0.8", "size=3", "catastrophe(after=10"))


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_ctrl_c_gives_the_best_plan():
    screen, terminal = os.openpty()
    arguments = ["solve", str(RAILWAY), "--algorithm=ga", "--evaluations=1000000000"]
    with subprocess.Popen(
        [sys.executable, "-m", "tunnelopt", *arguments],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"plans, best" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        out = process.communicate(timeout=60)[0].decode()
    os.close(screen)
    assert (process.returncode, "interrupted" in out, "Total cost" in out) == (0, True, True)


def test_the_files_are_written_even_if_nobody_reads_the_output(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["solve", str(IMPOSSIBLE), f"--out={tmp_path}"]
    subprocess.run([sys.executable, "-m", "tunnelopt", *arguments], stdout=writer)
    os.close(writer)
    assert tunnelopt.load_result(tmp_path / "result.json").status == "infeasible"


def test_help_imports_nothing_heavy():
    code = (
        "import sys, tunnelopt.cli; tunnelopt.cli.run(['--help']);"
        "print({'numpy', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_every_public_name_exists_and_every_package_is_shipped():
    assert all(getattr(tunnelopt, name) for name in tunnelopt.__all__)
    listed = (ROOT / "pyproject.toml").read_text()
    for top in ("tunnelopt", "operators", "algorithms", "experiments"):
        for file in (ROOT / top).rglob("__init__.py"):
            name = ".".join(file.parent.relative_to(ROOT).parts)
            assert f'"{name if top == "tunnelopt" else "tunnelopt." + name}",' in listed
