"""The Sphinx extension that turns the notebooks into the published site."""

import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config

from book.course.slides.decks import write_decks

from . import course, lite, markup, notebooks, pictures

PDF = "stochastic-cellular-automata.pdf"


def _configure(app: Sphinx, config: Config) -> None:
    lite.runtime_folder()  # refuse a bad folder now, and not after running the chapters
    config.numfig = False  # captions carry their own numbers; another extension turns this on
    if notebooks.repository_url():
        options = config.html_theme_options
        options["use_repository_button"] = True
        options["launch_buttons"] |= {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        }


def _prepare(app: Sphinx, docname: str, source: list[str]) -> None:
    if Path(app.env.doc2path(docname)).suffix != ".ipynb":
        source[0] = markup.link_mentions(source[0])
        return
    notebook = nbformat.reads(source[0], as_version=4)
    markup.dress(notebook)
    frames = f"_frames/{docname}"
    arguments = str(Path(app.outdir, frames)), "../" * docname.count("/") + frames
    setup = (
        "from book.tools import frames as _frames, lettering as _lettering\n"
        f"_frames.use_frames(*{arguments!r})\n_lettering.watch()"
    )
    cells = [notebooks.hidden_setup(setup)]
    for cell in notebook.cells:
        cells.append(cell)
        if figure := cell.metadata.get("mystnb", {}).get("figure"):  # draw its copy for slides
            file = str(Path(app.outdir, frames, f"{figure['name']}.png"))
            keep = f"_lettering.keep({file!r})"
            cells.append(nbformat.v4.new_code_cell(keep, metadata={"tags": ["remove-cell"]}))
    notebook.cells = cells
    source[0] = nbformat.writes(notebook)


def _plain_docstring(
    app: Sphinx, what: str, name: str, obj: Any, opts: Any, lines: list[str]
) -> None:
    """Read `name` in a docstring as code, since Markdown pages set no default role."""
    lines[:] = [re.sub(r"(?<![`:])`(\w[\w.]*)`(?!`)", r"``\1``", line) for line in lines]


def _size_images(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Let figures shrink with the page, keep their place, and load only when they come near."""
    if "body" in context:
        fixed = r'style="width: (\d+)px; height: (\d+)px;"'
        context["body"] = re.sub(fixed, r'width="\1" height="\2" loading="lazy"', context["body"])


def _link_to_lite(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    if context.get("page_source_suffix") == ".ipynb":
        context["body"] = lite.add_links(context["body"], page)


def reveal_pdf_link(site: Path) -> None:
    """Show the front page's link to the PDF, which is hidden until there is one."""
    page = site / "book/index.html"
    link = f'<a href="../{PDF}">one PDF</a>'
    html = page.read_text(encoding="utf-8").replace('class="sca-pdf" hidden', 'class="sca-pdf"')
    page.write_text(html.replace("<span>one PDF</span>", link), encoding="utf-8")


def _finish(app: Sphinx, error: Exception | None) -> None:
    if not error and app.builder.format == "html":
        _add_downloads(app)
        _lighten(Path(app.outdir))
        _name_toggles(Path(app.outdir))
        lite.build(Path(app.outdir, "lite"))
        Path(app.outdir, PDF).unlink(missing_ok=True)  # it would be out of date


def _add_slides(app: Sphinx, error: Exception | None) -> None:
    if not error and app.builder.format == "html":
        folder = Path(app.outdir, "slides")
        shutil.rmtree(folder, ignore_errors=True)
        write_decks(Path(app.outdir), folder)


def _lighten(site: Path) -> None:
    """Keep a page's first load under 3 MB."""
    # The theme ships its icons twice: as this 1.5 MB script, and as a font that is enough.
    (site / "_static/scripts/fontawesome.js").write_text("")
    for path in list(site.glob("_images/*.png")):
        path.write_bytes(pictures.reduced(path.read_bytes()))
        if still := pictures.still(path.read_bytes()):  # for the PDF, and for the Stop button
            path.with_stem(f"{path.stem}-still").write_bytes(still)


def _name_toggles(site: Path) -> None:
    """Name the sidebar's toggles, which the theme gives only an icon, for screen readers."""
    toggle = r'>([^<>"]+)</a><details[^>]*><summary(?=>)'
    for page in [*site.glob("*.html"), *site.glob("book/**/*.html")]:
        html = page.read_text(encoding="utf-8")
        html = re.sub(toggle, r'\g<0> aria-label="Sections of \1"', html)
        html = re.sub(
            r'class="sidebar-toggle [^"]*" title=("[^"]*")(?! aria)', r"\g<0> aria-label=\1", html
        )
        page.write_text(html, encoding="utf-8")


def _add_downloads(app: Sphinx) -> None:
    course.write_pack(Path(app.outdir, "student-pack.zip"), solutions=False)
    for path in notebooks.paths():
        notebook = notebooks.read(path)
        notebooks.detach(notebook, path, present=set())
        nbformat.write(notebook, Path(app.outdir, "_sources", path.relative_to(notebooks.ROOT)))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _configure, priority=900)
    app.connect("source-read", _prepare)
    app.connect("autodoc-process-docstring", _plain_docstring)
    app.connect("html-page-context", _size_images)
    app.connect("html-page-context", _link_to_lite)
    app.connect("build-finished", _finish)
    # Last of all, so that a mistake in a deck does not make the next build run the chapters again.
    app.connect("build-finished", _add_slides, priority=900)
    return {"parallel_read_safe": True}
