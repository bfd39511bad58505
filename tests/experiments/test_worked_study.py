import runpy

import pytest

from tests.cases import ROOT

pytestmark = pytest.mark.usefixtures("no_figures")


def test_from_a_new_operator_to_a_latex_table(tmp_path, capsys):
    study = runpy.run_path(str(ROOT / "examples" / "research" / "worked_study" / "study.py"))
    tuned, compared = study["study"](tmp_path)
    assert (tuned.failures, compared.failures) == ((), ())
    gaps = tuned.test.summary.groupby("algorithm", sort=False)["mean_gap_on_time"].mean()
    assert gaps.iloc[1] < gaps["untuned"]
    assert compared.runs["optimum_proven"].all()
    assert compared.runs.groupby("algorithm")["creep.unchanged"].count().to_dict() == {
        "creep": 36,
        "iga": 0,
        "redraw": 0,
    }
    printed = capsys.readouterr().out
    assert r"Case & iga & redraw & creep \\" in printed
    assert printed.count(r"\textbf") >= 6
