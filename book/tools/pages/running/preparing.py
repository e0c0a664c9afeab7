"""Make a notebook ready for the build to run it."""

from pathlib import Path

import nbformat

from book.common import notebooks
from book.tools.pages.running import markup


def prepared(text: str, page: str, site: Path) -> str:
    """The notebook dressed for the site, with hidden cells that draw its pictures for others."""
    notebook = nbformat.reads(text, as_version=4)
    markup.dress(notebook)
    frames = f"_frames/{page}"
    arguments = str(site / frames), "../" * page.count("/") + frames
    setup = (
        "from book.tools.pages.running import explorer_pictures as _pictures\n"
        "from book.tools.pages.running import lettering as _lettering\n"
        f"_pictures.use_frames(*{arguments!r})\n_lettering.watch()"
    )
    cells = [notebooks.hidden_setup(setup)]
    for cell in notebook.cells:
        cells.append(cell)
        if figure := cell.metadata.get("mystnb", {}).get("figure"):  # draw its copy for slides
            file = str(site / frames / f"{figure['name']}.png")
            keep = f"_lettering.keep({file!r})"
            cells.append(nbformat.v4.new_code_cell(keep, metadata={"tags": ["remove-cell"]}))
    notebook.cells = cells
    return str(nbformat.writes(notebook))
