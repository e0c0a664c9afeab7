"""On each supported system, the environment markers must select versions that have wheels.

These tests are offline: they compare the markers with the facts recorded here.
"""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
LINES = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
PINS = [pin for line in LINES if (pin := line.partition("#")[0].strip())]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
LIBRARY = PROJECT["dependencies"] + EXTRAS["fast"] + EXTRAS["lab"]

NUMPY = {"3.11": "2.4.6", "3.12": "2.4.6", "3.13": "2.4.6", "3.14": "2.4.6", "3.15": "2.5.5"}
SYSTEMS = {
    "linux-x86-64": ("linux", "Linux", "x86_64"),
    "linux-arm": ("linux", "Linux", "aarch64"),
    "windows-x86-64": ("win32", "Windows", "AMD64"),
    "mac-arm": ("darwin", "Darwin", "arm64"),
    "mac-intel": ("darwin", "Darwin", "x86_64"),
}
# The first versions that need a compiler on an Intel Mac, for themselves or for a dependency.
TOO_NEW_FOR_INTEL_MACS = {"argon2-cffi-bindings": "26.1.0", "nbconvert": "7.18.0"}

pytestmark = [pytest.mark.parametrize("python", NUMPY), pytest.mark.parametrize("system", SYSTEMS)]


def selected(lines, name, python, system):
    """The version specifiers of the lines for package `name` that apply in this environment."""
    environment = dict(
        zip(("sys_platform", "platform_system", "platform_machine"), SYSTEMS[system])
    )
    environment.update(python_version=python, python_full_version=f"{python}.0")
    return [
        requirement.specifier
        for requirement in map(Requirement, lines)
        if requirement.name == name
        and (requirement.marker is None or requirement.marker.evaluate(environment))
    ]


def test_exactly_one_numpy(python, system):
    assert selected(PINS, "numpy", python, system) == [f"=={NUMPY[python]}"]
    [allowed] = selected(LIBRARY, "numpy", python, system)
    assert NUMPY[python] in allowed


def test_numba_only_where_it_has_wheels(python, system):
    pinned = selected(PINS, "numba", python, system)
    allowed = selected(LIBRARY, "numba", python, system)
    if system == "mac-intel":
        assert pinned == allowed == []
    else:
        assert pinned == ["==0.68.1"]
        assert ["0.68.1" in versions for versions in allowed] == [True]


def test_jupyterlab_dependencies_are_held_back_on_intel_macs_alone(python, system):
    for name, version in TOO_NEW_FOR_INTEL_MACS.items():
        for lines in (PINS, LIBRARY):
            allowed = all(version in versions for versions in selected(lines, name, python, system))
            assert allowed == (system != "mac-intel"), name
