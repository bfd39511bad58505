"""The tables of docs/benchmarks.md, from the folder that experiments/paper.toml was run into."""

import pandas as pd

from .common import print_table

FOLDER = "out/paper"
PAPER_S = ("iga", "ga", "pso", "memetic")


def main() -> None:
    summary, tests = (pd.read_csv(f"{FOLDER}/{name}.csv") for name in ("summary", "tests"))
    print_table(
        {
            "Case": case,
            **{
                f"`{row['algorithm']}`": f"{row['min_gap']:.2%} / {row['mean_gap_on_time']:.2%}"
                for row in rows.to_dict("records")
                if row["algorithm"] in PAPER_S
            },
        }
        for case, rows in summary.groupby("case", sort=False)
    )
    with_iga = tests[tests["first"] == "iga"]
    print_table(
        {
            "Algorithm": f"`{name}`",
            "On time": f"{rows['share_on_time'].mean():.1%}",
            "Mean gap": f"{rows['mean_gap_on_time'].mean():.3%}",
            "Mean of the least gaps": f"{rows['min_gap'].mean():.3%}",
            "At the optimum": f"{rows['share_optimal'].mean():.0%}",
            "Cases where it beats `iga`": (with_iga["better"] == name).sum()
            if name != "iga"
            else "",
            "Loses to `iga`": ((with_iga["second"] == name) & (with_iga["better"] == "iga")).sum(),
        }
        for name, rows in summary.groupby("algorithm", sort=False)
    )
