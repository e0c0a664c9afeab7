"""The Sphinx extension that turns the notebooks into the published site."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx
from sphinx.config import Config

from book.common import notebooks
from book.course.slides.decks import write_decks
from book.tools.lite import build as lite
from book.tools.packs import contents as packs
from book.tools.pages import article, search, theme
from book.tools.pages.running import markup, preparing

PDF = "stochastic-cellular-automata.pdf"


def _configure(app: Sphinx, config: Config) -> None:
    notebooks.let_kernels_show_figures()
    lite.runtime_folder()  # refuse a bad folder now, and not after running the chapters
    config.numfig = False  # captions carry their own numbers; another extension turns this on
    if notebooks.repository_url():
        options = config.html_theme_options
        options["use_repository_button"] = True
        options["launch_buttons"] |= {
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        }


def _read_source(app: Sphinx, page: str, source: list[str]) -> None:
    if Path(app.env.doc2path(page)).suffix == ".ipynb":
        source[0] = preparing.prepared(source[0], page, Path(app.outdir))
    else:
        source[0] = markup.link_mentions(source[0])


def _plain_docstring(
    app: Sphinx, what: str, name: str, obj: Any, opts: Any, lines: list[str]
) -> None:
    """Read `name` in a docstring as code, since Markdown pages set no default role."""
    lines[:] = [re.sub(r"(?<![`:])`(\w[\w.]*)`(?!`)", r"``\1``", line) for line in lines]


def _write_page(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if page == "search":  # its excerpts have formulas
        app.add_js_file(app.config.mathjax_path, defer="defer")
        app.add_js_file(None, body=f"window.MathJax = {json.dumps(app.config.mathjax3_config)}")
    if "body" in context:
        context["body"] = article.finished(context["body"], page)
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
        site = Path(app.outdir)
        _add_downloads(site)
        theme.mend(site)
        search.write_index(site)
        lite.build(site / "lite")
        (site / PDF).unlink(missing_ok=True)  # it would be out of date


def _add_slides(app: Sphinx, error: Exception | None) -> None:
    if not error and app.builder.format == "html":
        folder = Path(app.outdir, "slides")
        shutil.rmtree(folder, ignore_errors=True)
        write_decks(Path(app.outdir), folder)


def _add_downloads(site: Path) -> None:
    packs.write_pack(site / "student-pack.zip", solutions=False)
    for path in notebooks.paths():
        notebook = notebooks.read(path)
        notebooks.detach(notebook, path, present=set())
        nbformat.write(notebook, site / "_sources" / path.relative_to(notebooks.ROOT))


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", _configure, priority=900)
    app.connect("source-read", _read_source)
    app.connect("autodoc-process-docstring", _plain_docstring)
    app.connect("html-page-context", _write_page)
    app.connect("build-finished", _finish)
    # Last of all, so that a mistake in a deck does not make the next build run the chapters again.
    app.connect("build-finished", _add_slides, priority=900)
    return {"parallel_read_safe": True}
