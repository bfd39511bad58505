from statistics import mean

from tunnelopt.experiments.benchmarks import backtest
from tunnelopt.experiments.benchmarks.calibration import calibration
from tunnelopt.experiments.benchmarks.drives import SITES


def test_the_band_holds_on_real_drives_and_scores_better_than_the_yardstick():
    tried = list(backtest.trials())
    ours, yardstick = (
        backtest.mean_of([*backtest.by_drive(tried, list(map(method, tried))).values()])
        for method in (backtest.Trial.forecast, backtest.Trial.yardstick)
    )
    assert len({trial.drive for trial in tried}) == 16
    assert 0.7 <= ours.inside <= 0.9
    assert ours.score < 0.7 * yardstick.score


def test_the_band_holds_on_simulated_drives_and_its_median_beats_the_planned_rates():
    names = ("Mild stoppages", "Harsh stoppages, monthly", "Spells, hopeful rates")
    seeds = (range(20_000 + 20 * n, 20_012 + 20 * n) for n in range(len(names)))
    early, late = zip(*map(calibration, (SITES[name] for name in names), seeds), strict=True)
    assert mean(stage.inside for stage in early + late) >= 0.7
    assert all(a.band_days > 2 * b.band_days for a, b in zip(early, late, strict=True))
    error = mean(stage.error_days for stage in early + late)
    assert 2 * error < mean(stage.planned_error_days for stage in early + late)
