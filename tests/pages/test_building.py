"""Build a two-chapter copy of the project: its launch buttons, and what a rebuild runs again."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from book.common.notebooks import ROOT
from book.tools.lite import build as lite
from book.tools.pages import repository

URL = "https://github.com/OWNER/NAME"  # a placeholder; nothing is fetched
CONTENTS = "format: jb-book\nroot: book/index\nchapters:\n- file: book/one\n- file: book/two\n"
NOTEBOOK = """{"nbformat": 4, "nbformat_minor": 4,
"metadata": {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}},
"cells": [{"cell_type": "markdown", "metadata": {}, "source": "# Title\\nTEXT"},
{"cell_type": "code", "metadata": {"tags": ["setup"]}, "source": "", "outputs": [],
"execution_count": null}]}"""


@pytest.fixture
def project(tmp_path):
    for folder in ("book/common", "book/tools", "book/appendices", "scalib"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    decks = shutil.ignore_patterns("week-*.md")  # they show figures that this copy lacks
    shutil.copytree(ROOT / "book/course", tmp_path / "book/course", ignore=decks)
    for name in ("pyproject.toml", "README.md", "LICENSE", "_config.yml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "_toc.yml").write_text(CONTENTS)
    (tmp_path / "book/index.md").write_text("# Front\n")
    for name in ("one", "two"):
        (tmp_path / f"book/{name}.ipynb").write_text(NOTEBOOK)
    return tmp_path


def build(project):
    """Whether the build succeeded, and which notebooks it ran."""
    main = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-c", main, "build", ".", "-W", "-n", "--keep-going"]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True)
    return done.returncode == 0, re.findall(r"(\w+)\.ipynb: Executed", done.stdout)


@pytest.mark.slow
def test_one_command_turns_on_binder_and_colab(project):
    command = [sys.executable, "-m", "book.tools.pages.repository", f"{URL}.git"]
    subprocess.run(command, cwd=project, check=True)
    assert build(project)[0]
    page = (project / "_build/html/book/one.html").read_text(encoding="utf-8")
    assert "mybinder.org/v2/gh/OWNER/NAME/main?urlpath=lab/tree/book/one.ipynb" in page
    assert "colab.research.google.com/github/OWNER/NAME/blob/main/book/one.ipynb" in page
    for name in ("one", "two"):  # Colab opens these files themselves
        assert f'REPOSITORY = \\"{URL}\\"' in (project / f"book/{name}.ipynb").read_text(
            encoding="utf-8"
        )


@pytest.mark.parametrize(
    "address", [URL, f"{URL}/", f"{URL}.git", "git@github.com:OWNER/NAME.git", URL[8:]]
)
def test_every_form_of_an_address_gives_the_same(address):
    assert repository.normalised(address) == URL


@pytest.mark.parametrize("address", ["", "OWNER", f"{URL}/tree/main", f'{URL}"'])
def test_anything_else_is_refused(address):
    with pytest.raises(ValueError, match="make repository URL="):
        repository.normalised(address)


@pytest.mark.slow
def test_a_rebuild_runs_only_what_has_changed(project):
    assert build(project) == (True, ["one", "two"])
    (project / "book/two.ipynb").write_text(NOTEBOOK.replace("TEXT", "Edited"))
    assert build(project) == (True, ["two"])
    with (project / "scalib/rules.py").open("a") as file:
        file.write("# edited\n")
    assert build(project) == (True, ["one", "two"])
    for tool, ran in [("article.py", []), ("running/lettering.py", ["one", "two"])]:
        with (project / "book/tools/pages" / tool).open("a") as file:
            file.write("# edited\n")
        assert build(project) == (True, ran)

    (project / "book/two.ipynb").write_text(NOTEBOOK.replace("TEXT", "#### A skipped level"))
    assert build(project) == (False, ["two"])
    assert build(project) == (False, ["two"]), "a warning must not be forgotten"


@pytest.mark.slow
def test_a_renamed_page_makes_the_site_out_of_date_and_leaves_it(project):
    shutil.copy(ROOT / "Makefile", project)
    shutil.copy(ROOT / "requirements.txt", project)
    (project / "_static").mkdir()
    (project / "ready").touch()

    def make_builds():
        command = ["make", "current", f"BIN={Path(sys.executable).parent}", "READY=ready"]
        environment = os.environ | {"PYTHONPATH": str(project)}  # ahead of the installed project
        said = subprocess.check_output(command, cwd=project, env=environment, text=True)
        return "jupyter-book" in said

    assert make_builds() and not make_builds()
    (project / "book/two.ipynb").rename(project / "book/three.ipynb")
    with pytest.raises(subprocess.CalledProcessError):  # the contents still name it
        make_builds()
    (project / "_toc.yml").write_text(CONTENTS.replace("book/two", '"book/three.ipynb" # moved'))
    assert make_builds()
    assert {path.stem for path in project.glob("_build/html/book/*")} == {"index", "one", "three"}
    assert (project / "_build/html/lite/files/three.ipynb").exists()


def test_stored_outputs_keep_their_figures_whatever_the_shell_says(tmp_path):
    cell = nbformat.v4.new_code_cell("import matplotlib.pyplot as plt\nplt.plot([1])\nplt.show()")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), path := tmp_path / "a.ipynb")
    command = [sys.executable, "-m", "book.tools.stored.outputs", path]
    subprocess.run(command, cwd=ROOT, env=os.environ | {"MPLBACKEND": "Agg"}, check=True)
    assert "image/png" in path.read_text(encoding="utf-8")


def test_a_folder_without_the_runtime_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("SCA_PYODIDE", str(tmp_path))
    with pytest.raises(ValueError, match="holds no runtime"):
        lite.runtime_folder()
    (tmp_path / "pyodide-lock.json").write_text('{"info": {"version": "0.1"}}')
    with pytest.raises(ValueError, match="holds Pyodide 0.1"):
        lite.runtime_folder()
