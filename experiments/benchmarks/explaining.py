"""How long `explain` takes beside `solve --out`, and how good its short searches are."""

import subprocess
import sys
from collections.abc import Iterator
from statistics import median
from tempfile import TemporaryDirectory

import tunnelopt

from .common import BASE, FIXED, RAILWAY, UNCERTAIN, print_table, timed

FEW_CREWS = "examples/few-crews"
CASES = (FIXED, RAILWAY, BASE, "tests/data/programmes/seasons", UNCERTAIN, FEW_CREWS)


def main() -> None:
    print_table(map(_times, CASES))
    print_table(_against_whole_searches(FEW_CREWS))


def _times(case: str) -> dict[str, object]:
    def seconds(*arguments: str) -> float:
        command = [sys.executable, "-m", "tunnelopt", *arguments]
        return timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]

    with TemporaryDirectory() as folder:
        seconds("solve", case, "--out", folder)  # Fills the caches of fonts and compiled code.
        solve, saved = seconds("solve", case), seconds("solve", case, "--out", folder)
    explain = seconds("explain", case)
    return {
        "Case": case,
        "solve (s)": f"{solve:.1f}",
        "solve --out (s)": f"{saved:.1f}",
        "explain (s)": f"{explain:.1f}",
        "Times solve": f"{explain / solve:.1f}",
        "Times solve --out": f"{explain / saved:.1f}",
    }


def _against_whole_searches(case: str) -> Iterator[dict[str, object]]:
    """Each adit's variant, against a whole `solve` of its own."""
    found, excess, missed = tunnelopt.explain(case), [], 0
    for adit in found.adits:
        key = "ruled_out" if adit.used else "required"
        whole = tunnelopt.solve(case, settings={key: [adit.name], "gap": False})
        if whole.cost and adit.otherwise.cost:
            excess.append(adit.otherwise.cost / whole.cost.total - 1)
        missed += whole.ok and not adit.otherwise.ok
    noise = found.noise / (found.base.cost or 1)
    yield {
        "Case": case,
        "Variants": len(found.adits),
        "Plans missed": missed,
        "Median excess": f"{median(excess):.2%}",
        "Worst": f"{max(excess):.2%}",
        "Stated noise": f"{noise:.2%}",
        "Beyond it": sum(share > noise + 1e-9 for share in excess),
    }


if __name__ == "__main__":
    main()
