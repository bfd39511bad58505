"""Our searches and pymoo's GA on the suite, at equal evaluations and equal CPU time. It resumes."""

import os
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

from scipy.stats import binomtest

import tunnelopt

from .. import compare
from ..analysis import Comparison
from ..statistics import merit
from ..suite import BUDGETS, CENT, records, write_suite
from .common import print_table

if TYPE_CHECKING:
    from pandas import DataFrame

FOLDER = Path("out/suite")
RIVAL = "pymoo-GA"


def main() -> None:
    if not (FOLDER / "rivals.py").exists():
        write_suite(FOLDER)
    tunnelopt.load_plugin(FOLDER / "rivals.py")
    for name, budget in BUDGETS.items():
        out = FOLDER / "runs" / Path(name).stem
        found = compare(FOLDER / name, out, workers=os.cpu_count() or 1)
        if found.failures:
            raise SystemExit("\n".join(found.failures))
        print(f"\n{budget} ({found.runs['cpu_seconds'].sum():.0f} CPU seconds in all)")
        _print_tables(found)


def _print_tables(found: Comparison) -> None:
    known, runs = records(), found.runs
    best = runs["case"].map({name: record.cost for name, record in known.items()})
    runs = runs.assign(above=runs["cost"] / best - 1, at_best=runs["cost"] <= best + CENT)
    of = {str(name): own for name, own in runs.groupby("algorithm", sort=False)}
    print_table(
        {
            "Algorithm": f"`{name}`",
            "Mean rank": f"{rank:.2f}",
            "On time": f"{of[name]['cost'].notna().mean():.0%}",
            "Above the best known, when on time": f"{of[name]['above'].mean():.2%}",
            "At the best known": f"{of[name]['at_best'].mean():.0%}",
            "Evaluations a CPU second": _rate(of[name]),
            **_against(of[name], of[RIVAL]),
        }
        for name, rank in zip(found.ranks["algorithm"], found.ranks["mean_rank"], strict=True)
    )
    first = found.ranks.iloc[0]
    print(f"\nFriedman's p {first.friedman_p:.2g}; Nemenyi's CD {first.critical_difference:.2f}")
    print_table(
        {
            "Case": case,
            "Best known over bound": f"{record.cost / record.bound - 1:.2%}",
            **{f"`{name}`": _cell(own[own["case"] == case]) for name, own in of.items()},
        }
        for case, record in known.items()
    )
    for run in runs[runs["cost"] < best - CENT].itertuples():
        print(f"A new best for {run.case}: {run.algorithm!s}, seed {run.seed!s}, {run.cost!s}")


def _rate(runs: "DataFrame") -> str:
    median = (runs["evaluations"] / runs["cpu_seconds"]).median()
    return f"{float(f'{median:.2g}'):,.0f}"


def _against(own: "DataFrame", rival: "DataFrame") -> dict[str, str]:
    """The cases in which it ranks above and below the rival, with a two-sided sign test."""
    pairs = list(zip(_merits(own), _merits(rival), strict=True))
    better, worse = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
    p_value = f"{binomtest(better, better + worse).pvalue:.2g}" if better + worse else ""
    return {
        f"Better / worse than `{RIVAL}`": f"{better} / {worse}" if p_value else "",
        "p": p_value,
    }


def _merits(runs: "DataFrame") -> list[tuple[float, float]]:
    return [merit(costs.fillna(inf).round(2).tolist()) for _, costs in runs.groupby("case")["cost"]]


def _cell(runs: "DataFrame") -> str:
    if not len(gaps := runs["above"].dropna()):
        return "none"
    return f"{gaps.mean():z.2%}" + (f" ({len(gaps)})" if len(gaps) < len(runs) else "")
