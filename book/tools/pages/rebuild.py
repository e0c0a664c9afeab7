"""A Sphinx extension that decides which pages a rebuild must run again.

Sphinx itself rereads a page whose file has changed. Here we add every page after a change to
the code that the pages run, and the pages of a build that did not succeed. Markdown pages run
nothing, so they are always read again.
"""

import hashlib
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from book.common.notebooks import ROOT

CAN_ALTER_OUTPUTS = (
    "scalib/**/*",
    "book/tools/pages/running/*",
    "book/common/notebooks.py",
    "book/common/pictures.py",
    "requirements.txt",
)


def fingerprint() -> str:
    """A hash of everything, apart from its own text, on which a page's outputs depend."""
    paths = [path for pattern in CAN_ALTER_OUTPUTS for path in ROOT.glob(pattern)]
    digest = hashlib.sha256()
    for path in sorted(paths):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(ROOT).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


def _unconfirmed(app: Sphinx) -> Path:
    """Lists the pages being read. Their warnings come only once, so a failure must keep it."""
    return Path(app.doctreedir, "unconfirmed.txt")


def _read_again(app: Sphinx, env: Any, *changes: set[str]) -> set[str]:
    if not Path(app.outdir, "index.html").exists():
        return env.found_docs  # the explorers' frames are drawn as the pages are read
    pages = {page for page in env.found_docs if Path(env.doc2path(page)).suffix == ".md"}
    if _unconfirmed(app).exists():
        pages.update(_unconfirmed(app).read_text().splitlines())
    return pages & env.found_docs


def _remove_old_pages(app: Sphinx, env: Any) -> None:
    """Sphinx would leave a deleted or renamed page in the site."""
    site = Path(app.outdir)
    for path in list(site.glob("book/**/*.html")):
        page = path.relative_to(site).with_suffix("").as_posix()
        if page not in env.found_docs:
            for file in [path, *site.glob(f"_sources/{page}.*")]:
                file.unlink()
            shutil.rmtree(site / "_frames" / page, ignore_errors=True)


def _note_pages(app: Sphinx, env: Any, pages: list[str]) -> None:
    _unconfirmed(app).write_text("\n".join(pages))


def _write_all(app: Sphinx, env: Any) -> set[str]:
    """Writing is quick, and it is when links into a changed page are checked."""
    return env.found_docs


def _confirm(app: Sphinx, error: Exception | None) -> None:
    if not error and not app._warncount:
        _unconfirmed(app).unlink(missing_ok=True)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("sca_fingerprint", "", "env")
    app.connect(
        "config-inited", lambda _, config: setattr(config, "sca_fingerprint", fingerprint())
    )
    app.connect("env-get-outdated", _read_again)
    app.connect("env-before-read-docs", _note_pages)
    app.connect("env-updated", _remove_old_pages)
    app.connect("env-updated", _write_all)
    app.connect("build-finished", _confirm)
    return {"parallel_read_safe": True}
