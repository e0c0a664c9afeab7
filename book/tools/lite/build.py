"""The JupyterLite site, in which the student notebooks run in the reader's browser."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

import nbformat

from book.common.notebooks import BOOK
from book.tools.lite import editions
from book.tools.packs import contents as packs

PYODIDE = "0.27.7"
CDN = f"https://cdn.jsdelivr.net/pyodide/v{PYODIDE}/full/"
MEGABYTES = 43  # what a first visit loads, uncompressed; a browser test checks it
KERNEL = "@jupyterlite/pyodide-kernel-extension:kernel"
WHEELS = ("comm", "ipywidgets", "jupyterlab_widgets")  # needed there, and not part of Pyodide
PAGES = (*packs.PAGES, "running")
DOWNLOAD = "docmanager:download"
SETTINGS = {
    "@jupyterlab/docmanager-extension:plugin": {
        "autosaveInterval": 3,
        "defaultViewers": {"markdown": "Markdown Preview"},
    },
    "@jupyterlab/mainmenu-extension:plugin": {
        "menus": [{"id": "jp-mainmenu-file", "items": [{"command": DOWNLOAD, "rank": 6}]}],
    },
    # `output_limit.py` limits a cell's outputs instead, and ends them with a note to be seen.
    "@jupyterlab/notebook-extension:tracker": {"maxNumberOutputs": 10_000},
    "@jupyterlab/notebook-extension:panel": {
        "toolbar": [  # first, since a phone has room for only a few
            {"name": "download", "command": DOWNLOAD, "label": "Download", "rank": 11},
            {"name": "run", "command": "notebook:run-cell-and-select-next", "rank": 12},
            {"name": "interrupt", "command": "notebook:interrupt-kernel", "rank": 13},
        ],
    },
}
NOTE = (
    "*Choose **Run → Run All Cells** to start. Click a folded cell to see its code. Your edits are "
    "kept in this browser only: see [how to download them, or start afresh]({page}).*"
)
QUIET = """

# Here Matplotlib lists its fonts at every start, and would announce that as a warning.
import logging

logging.getLogger("matplotlib.font_manager").setLevel("ERROR")"""
SCRIPTS = Path(__file__).with_name("scripts")
IN_TURN = "in-turn.js"  # the one script that runs in the service worker, and not in the page
LAUNCH = "await import("  # where JupyterLite's page starts it; our script goes before that


def runtime_folder() -> Path | None:
    """The Pyodide runtime that `SCA_PYODIDE` names, if it is set."""
    if not (name := os.environ.get("SCA_PYODIDE")):
        return None
    remedy = f"Name a folder that holds Pyodide {PYODIDE}, as `make pyodide` fetches, or unset it"
    try:
        lock = json.loads(Path(name, "pyodide-lock.json").read_text(encoding="utf-8"))
    except OSError:
        raise ValueError(f"SCA_PYODIDE is {name}, which holds no runtime. {remedy}") from None
    if (version := lock["info"]["version"]) != PYODIDE:
        raise ValueError(f"SCA_PYODIDE holds Pyodide {version}. {remedy}")
    if not Path(name, lock["packages"]["matplotlib"]["file_name"]).exists():
        raise ValueError(f"SCA_PYODIDE lacks Matplotlib, which the notebooks need. {remedy}")
    return Path(name)


def _write_contents(folder: Path) -> None:
    pages = [BOOK / "appendices" / f"{name}.md" for name in PAGES]
    for name, text in packs.pack_files(pages, solutions=False):
        if name.endswith(".ipynb"):
            notebook = nbformat.reads(text, as_version=4)
            page = "../" * name.count("/") + "appendices/running.md"
            notebook.cells[0].source += "\n\n" + NOTE.format(page=page)
            notebook.cells[1].source += QUIET
            kernel = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
            notebook.metadata.kernelspec = kernel
            notebook.metadata.sca_edition = editions.fingerprint(notebook)
            text = nbformat.writes(notebook, split_lines=False)  # or JupyterLite adds commas
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def _repack(name: str, folder: Path) -> None:
    """Turn an installed pure-Python package back into a wheel, so that no download is needed."""
    package = metadata.distribution(name)
    with zipfile.ZipFile(
        folder / f"{name}-{package.version}-py3-none-any.whl", "w", zipfile.ZIP_DEFLATED
    ) as wheel:
        for file in package.files or ():
            if not re.search(r"^\.\.|__pycache__|/tests/", file.as_posix()):
                wheel.write(file.locate(), file.as_posix())


def build(site: Path) -> None:
    """Write the whole JupyterLite site into the folder ``site``, replacing what is there."""
    shutil.rmtree(site, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        _write_contents(source / "files")
        packs.build_wheel(source / "pypi")
        for name in WHEELS:
            _repack(name, source / "pypi")
        config = {"appName": "Stochastic Cellular Automata", "exposeAppInBrowser": True}
        settings = {"jupyter-lite-schema-version": 0, "jupyter-config-data": config}
        (source / "jupyter-lite.json").write_text(json.dumps(settings), encoding="utf-8")
        (source / "overrides.json").write_text(json.dumps(SETTINGS), encoding="utf-8")
        command = [sys.executable, "-m", "jupyterlite_core", "build", "--apps", "lab"]
        command += ["--no-sourcemaps", "--no-unused-shared-packages", "--output-dir", str(site)]
        done = subprocess.run(command, cwd=source, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"JupyterLite's build failed:\n{done.stdout}{done.stderr}")
    _add_scripts(site)
    editions.write_list(site)
    use_runtime(site, runtime_folder())


def _add_scripts(site: Path) -> None:
    leave_out = shutil.ignore_patterns(IN_TURN, "__pycache__")
    shutil.copytree(SCRIPTS, site / "lab/book", ignore=leave_out)
    with (site / "service-worker.js").open("a", encoding="utf-8") as worker:
        worker.write((SCRIPTS / IN_TURN).read_text(encoding="utf-8"))
    page = site / "lab/index.html"
    html = page.read_text(encoding="utf-8")
    if html.count(LAUNCH) != 1:
        raise RuntimeError("JupyterLite's page has changed; find a new place for start.js")
    html = html.replace(LAUNCH, f'await import("./book/start.js");\n{LAUNCH}')
    page.write_text(html, encoding="utf-8")


def use_runtime(site: Path, runtime: Path | None) -> None:
    """Copy ``runtime`` into a built site; without one, point the site at Pyodide's CDN."""
    if runtime:
        shutil.copytree(runtime, site / "static/pyodide", dirs_exist_ok=True)
    path = site / "jupyter-lite.json"
    settings = json.loads(path.read_text(encoding="utf-8"))
    kernel = settings["jupyter-config-data"]["litePluginSettings"][KERNEL]
    kernel["pyodideUrl"] = f"{'./static/pyodide/' if runtime else CDN}pyodide.js"
    kernel["disablePyPIFallback"] = True
    path.write_text(json.dumps(settings, indent=1), encoding="utf-8")


def add_links(body: str, page: str) -> str:
    """Link a chapter's HTML, under its title and at each coding exercise, to its notebook."""
    up, path = "../" * page.count("/"), page.removeprefix("book/")

    def link(query: str = "") -> str:
        address = f"{up}lite/lab/index.html?path={path}.ipynb{query}"
        return f'<a href="{address}" target="_blank">Run in browser</a>'

    def link_exercise(title: re.Match[str]) -> str:
        return f'{title[0]} <span class="sca-run">{link(f"&amp;exercise={title[1]}")}</span>'

    origin = "this site" if runtime_folder() else "this site and Pyodide's CDN, cdn.jsdelivr.net"
    note = (
        f"Nothing to install. The click loads Python, about {MEGABYTES} MB the first time, from "
        f'{origin}. <a href="{up}book/appendices/running.html">How it works</a>'
    )
    body = body.replace("</h1>", f'</h1><p class="sca-run">{link()}<span>{note}</span></p>', 1)
    title = r'<p class="admonition-title"[^>]*>Exercise ([\d.]+) \(★+ code\)'
    return re.sub(title, link_exercise, body)
