from tests.cases import FIXED, ROOT

SANDOY = ROOT / "examples" / "sandoy"


def test_the_command_forecasts_from_a_date(command):
    options = ("--as-of", "2021-03-17", "--samples", 500, "--seed", 3, "--deadline", 700, "--json")
    ended = command("forecast", SANDOY, SANDOY / "plan.csv", *options)
    status, found = ended.status, ended.json
    assert (status, found["as_of_day"], found["samples"], found["seed"]) == (0, 629, 500, 3)
    assert [face["driven_m"] for face in found["faces"]] == [4052, 3567]
    assert found["on_time_probability"] < 0.02
    assert len(found["baseline"]) == 2


def test_a_project_with_no_readings_is_bad_input(command):
    ended = command("forecast", FIXED)
    assert (ended.status, ended.out) == (2, "")
    assert "Add a progress table" in ended.err
