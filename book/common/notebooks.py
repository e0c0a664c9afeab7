"""Finding the book's notebooks, and the conventions that their cells follow."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
import yaml

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "book"

KINDS = "Definition|Lemma|Proposition|Theorem|Fact|Claim|Example|Exercise|Question|Figure"
NUMBERED = rf"({KINDS}) (\d+(?:\.\d+)+)"
HEADING = re.compile(rf"\*\*({NUMBERED}(?: \(.*?\))?)\.\*\*\s*", re.S)


def page_names() -> list[str]:
    """The pages of the table of contents, such as "book/index", in reading order."""

    def names(entry: Any) -> Iterator[str]:
        if name := entry.get("root") or entry.get("file"):
            yield name.removesuffix(".ipynb").removesuffix(".md")
        for key in ("parts", "chapters", "sections"):
            for child in entry.get(key, []):
                yield from names(child)

    return list(names(yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))))


def paths() -> list[Path]:
    """The notebooks of the table of contents, in reading order."""
    return [path for name in page_names() if (path := ROOT / f"{name}.ipynb").exists()]


def explorer_paths() -> list[Path]:
    """The notebooks that hold an explorer."""
    return [path for path in paths() if "Explorer(" in path.read_text(encoding="utf-8")]


def read(path: Path) -> Any:
    return nbformat.read(path, as_version=4)


def has_tag(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def repository_url() -> str:
    """The repository's address from `_config.yml`; empty until the owner sets it."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    return config["repository"]["url"] or ""


def let_kernels_show_figures() -> None:
    """Kernels inherit our environment, and with `MPLBACKEND=Agg` in it they would show none."""
    os.environ.pop("MPLBACKEND", None)


def hidden_setup(source: str) -> Any:
    """A first cell that runs with this package importable, and is not shown."""
    source = f"import sys\nsys.path.append({str(ROOT)!r})\n{source}"
    return nbformat.v4.new_code_cell(source, metadata={"tags": ["remove-cell"]})


def unlink_missing(text: str, path: Path, present: set[Path]) -> str:
    """Turn the links of the page at ``path`` into plain text, unless their target is present."""

    def replace(link: re.Match[str]) -> str:
        return link[0] if (path.parent / link[2]).resolve() in present else link[1]

    return re.sub(r"\[([^\[\]]+)\]\(([\w./-]+\.(?:md|ipynb))(#[\w-]*)?\)", replace, text)


def detach(notebook: Any, path: Path, present: set[Path]) -> None:
    """Ready a notebook to travel with only the pages in ``present``."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = unlink_missing(cell.source, path, present)
