"""The pages of the manual, and the fenced examples in them."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_FENCED = re.compile(r"^( *)(```+|~~~+)([^\n]*)\n(.*?)^ *\2 *$", re.MULTILINE | re.DOTALL)


class Example(NamedTuple):
    where: str
    language: str
    file: str | None  # from title="..."
    text: str


def examples(page):
    text = page.read_text(encoding="utf-8")
    for match in _FENCED.finditer(text):
        indent, _, info, body = match.groups()
        line = text.count("\n", 0, match.start()) + 1
        title = re.search(r'title="(.+)"', info)
        body = re.sub(rf"^{indent}", "", body, flags=re.MULTILINE)
        yield Example(f"{page.name}:{line}", info.partition(" ")[0], title and title[1], body)


def prose(page):
    return _FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each link or picture within the project."""
    found = re.findall(r"\]\(([\w./-]*)(?:#([^)\s]*))?\)", prose(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]
