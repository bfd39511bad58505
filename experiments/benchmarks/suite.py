"""Our searches and other libraries' on the benchmark suite, at equal evaluations. It resumes."""

import os
from pathlib import Path

from scipy.stats import binomtest

import tunnelopt

from .. import compare
from ..suite import CENT, records, write_suite
from .common import print_table

FOLDER = Path("out/suite")


def main() -> None:
    if not (experiment := FOLDER / "experiment.toml").exists():
        write_suite(FOLDER)
    tunnelopt.load_plugin(FOLDER / "rivals.py")
    found = compare(experiment, FOLDER / "runs", workers=os.cpu_count() or 1)
    if found.failures:
        raise SystemExit("\n".join(found.failures))
    known, runs = records(), found.runs
    best = runs["case"].map({name: record.cost for name, record in known.items()})
    runs = runs.assign(above=runs["cost"] / best - 1, at_best=runs["cost"] <= best + CENT)
    print_table(
        {
            "Case": name,
            "Best known over bound": f"{record.cost / record.bound - 1:.2%}",
            **{
                f"`{algorithm}`": _cell(own["above"].dropna().tolist(), len(own))
                for algorithm, own in runs[runs["case"] == name].groupby("algorithm", sort=False)
            },
        }
        for name, record in known.items()
    )
    ranks = dict(zip(found.ranks["algorithm"], found.ranks["mean_rank"], strict=True))
    medians = found.summary.pivot(index="case", columns="algorithm", values="median_cost")
    print_table(
        {
            "Algorithm": f"`{name}`",
            "Mean rank": f"{ranks[name]:.2f}",
            "On time": f"{own['cost'].notna().mean():.0%}",
            "Above the best known, when on time": f"{own['above'].mean():.2%}",
            "At the best known": f"{own['at_best'].mean():.0%}",
            **_against(medians[name].tolist(), medians["iga"].tolist()),
        }
        for name, own in runs.groupby("algorithm", sort=False)
    )
    first = found.ranks.iloc[0]
    print(f"\nFriedman's p {first.friedman_p:.2g}; Nemenyi's CD {first.critical_difference:.2f}")


def _against(medians: list[float], iga_s: list[float]) -> dict[str, str]:
    """The cases in which its median is better and worse than iga's, with a two-sided sign test."""
    better = sum(own < other - CENT for own, other in zip(medians, iga_s, strict=True))
    worse = sum(own > other + CENT for own, other in zip(medians, iga_s, strict=True))
    p_value = f"{binomtest(better, better + worse).pvalue:.2g}" if better + worse else ""
    return {"Better / worse than `iga`": f"{better} / {worse}" if p_value else "", "p": p_value}


def _cell(gaps: list[float], runs: int) -> str:
    if not gaps:
        return "none"
    return f"{sum(gaps) / len(gaps):z.2%}" + (f" ({len(gaps)})" if len(gaps) < runs else "")
