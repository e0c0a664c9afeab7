"""The library must work outside the checkout, however it was installed."""

import os
import shutil
import subprocess
import sys
import sysconfig
from textwrap import indent

import pytest

from book.common.notebooks import ROOT
from book.tools.packs import contents as packs
from book.tools.pages import repository

SMOKE = """
import sys
sys.modules["numba"] = None  # as if it were not installed
import scalib
assert scalib.__file__.startswith(sys.argv[1]), scalib.__file__
assert not {"matplotlib", "ipywidgets"} & set(sys.modules)
rule = scalib.traffic_majority(0.1)
assert scalib.decompose(rule).weights.tolist() == [0.9, 0.1]
assert scalib.experiments.cca_convergence(rule, ["110100110"]).correct.all()
assert scalib.experiments.stored_convergence().runs == 100
assert scalib.experiments.paper_classes()[43] == "IIIb"
scalib.plots.rule_table(rule)
print("works")
"""


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def git_url(folder):
    shutil.copytree(ROOT / "scalib", folder / "scalib")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@invalid", "commit", "-m.", cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [lambda _: ROOT, packs.build_wheel, git_url])
def test_pip_install(tmp_path, source):
    target = tmp_path / "site"
    options = ["--no-deps", "--no-index", "--no-build-isolation", "--target", target]
    run(sys.executable, "-m", "pip", "install", *options, source(tmp_path / "source"))
    environment = {**os.environ, "PYTHONPATH": str(target), "MPLBACKEND": "agg"}
    assert run(sys.executable, "-c", SMOKE, target, cwd=tmp_path, env=environment) == "works\n"


def test_importing_needs_numpy_alone():
    loaded = run(sys.executable, "-c", "import sys, scalib; print(*sys.modules)").split()
    assert "numpy" in loaded and not {"matplotlib", "ipywidgets", "numba"} & set(loaded)


def run_set_up_cell(url, folder):
    """Run the notebooks' first cell in a Python that has pip and hatchling, but no scalib."""
    run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    options = {f"PIP_NO_{name}": "1" for name in ("DEPS", "INDEX")}
    options["PIP_NO_BUILD_ISOLATION"] = "0"  # pip reads this one the other way round
    options["PIP_IGNORE_INSTALLED"] = "1"
    options["PYTHONPATH"] = sysconfig.get_path("purelib")  # its .pth files are not read
    cell = f"{repository.SETUP.format(url=url)}\nimport scalib\nprint(scalib.__file__)"
    script = f"import asyncio\nasync def cell():\n{indent(cell, '    ')}\nasyncio.run(cell())"
    python = "venv/Scripts/python.exe" if sys.platform == "win32" else "venv/bin/python"
    command = [folder / python, "-c", script]
    return subprocess.run(
        command, cwd=folder, env=os.environ | options, capture_output=True, text=True
    )


def test_the_set_up_cell_installs_the_library_as_it_would_on_colab(tmp_path):
    url = git_url(tmp_path / "source").replace("git+file://", "file://localhost")
    done = run_set_up_cell(url, tmp_path)
    assert done.stdout.splitlines()[-1].startswith(str(tmp_path / "venv")), done.stderr


def test_the_set_up_cell_says_what_to_do_without_an_address(tmp_path):
    assert "student pack" in run_set_up_cell("", tmp_path).stderr.splitlines()[-1]
