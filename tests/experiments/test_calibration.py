from datetime import date
from statistics import mean

import pytest

import tunnelopt
from tests.cases import ROOT
from tunnelopt.experiments.benchmarks import backtest
from tunnelopt.experiments.benchmarks.calibration import calibration
from tunnelopt.experiments.benchmarks.drives import SITES


def test_the_band_holds_about_four_in_five_and_its_median_beats_both_rules_of_thumb():
    names = ("Mild stoppages", "Harsh stoppages, monthly", "Spells, hopeful rates")
    seeds = (range(20_000 + 20 * n, 20_020 + 20 * n) for n in range(len(names)))
    early, late = zip(*map(calibration, (SITES[name] for name in names), seeds), strict=True)
    assert 0.7 <= mean(stage.inside for stage in early + late) <= 0.92
    assert all(a.band_days > 2 * b.band_days for a, b in zip(early, late, strict=True))
    for stages in (early, late):
        error = mean(stage.error_days for stage in stages)
        assert error < mean(stage.mean_pace_error_days for stage in stages)
        assert error < mean(stage.planned_error_days for stage in stages)


def test_the_example_is_the_tunnel_of_the_back_test():
    sandoy, example = backtest.TUNNELS[0], ROOT / "examples" / "sandoy"
    when = date(2021, 3, 17)
    days = tunnelopt.forecast(example, example / "plan.csv", as_of=when).duration_days
    expected = [sandoy.day_of(one) for one in backtest.forecasts(sandoy)[when]]
    assert [days.p10, days.p50, days.p90] == pytest.approx(expected, abs=2)
