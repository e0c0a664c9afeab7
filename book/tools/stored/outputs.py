"""`make outputs`: run notebooks from the top and store what they show."""

import argparse
import base64
import time
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

from book.common import notebooks, pictures
from book.course.labs import versions


def fold_for_colab(cell: Any) -> None:
    """Colab has its own metadata for what is folded in JupyterLab."""
    folded = cell.metadata.get("jupyter", {})
    cell.metadata.pop("cellView", None)
    cell.metadata.pop("collapsed", None)
    if folded.get("source_hidden"):
        cell.metadata.cellView = "form"
    if folded.get("outputs_hidden"):
        cell.metadata.collapsed = True


def refresh(path: Path) -> None:
    """Execute a notebook in place, keeping no timings and no widget state."""
    notebooks.let_kernels_show_figures()
    notebook = notebooks.read(path)
    setup = "from book.tools.pages.running import explorer_pictures as _pictures\n"
    setup += "_pictures.use_previews()"
    notebook.cells.insert(0, notebooks.hidden_setup(setup))
    resources = {"metadata": {"path": str(path.parent)}}
    NotebookClient(
        notebook, timeout=600, record_timing=False, coalesce_streams=True, resources=resources
    ).execute()
    del notebook.cells[0]
    notebook.metadata.pop("widgets", None)
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for count, cell in enumerate((c for c in notebook.cells if c.cell_type == "code"), 1):
        fold_for_colab(cell)
        for item in (cell, *cell.outputs):
            if "execution_count" in item:
                item.execution_count = count
            if png := item.get("data", {}).get("image/png"):
                small = pictures.reduced(base64.b64decode(png))
                item.data["image/png"] = base64.b64encode(small).decode()
    nbformat.write(notebook, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", type=Path, nargs="*", help="default: every chapter and lab")
    for path in parser.parse_args().notebooks or [*notebooks.paths(), *versions.paths()]:
        start = time.perf_counter()
        refresh(path)
        print(f"{path.name}: {time.perf_counter() - start:.0f} s", flush=True)
