import math

import matplotlib
import pytest
from hypothesis import settings

from book.common import browsers
from scalib import _speed

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=["numpy", "numba"])
def engine(request, monkeypatch):
    """Run a test twice: with every loop in NumPy, and with every loop compiled."""
    if request.param == "numba":
        pytest.importorskip("numba")
    monkeypatch.setattr(_speed, "WORTH_COMPILING", -1 if request.param == "numba" else math.inf)
    monkeypatch.setattr(_speed, "_in_use", set())
    return request.param


@pytest.fixture
def bare_machine(monkeypatch, tmp_path):
    """Hide every installed browser, by moving the usual places into an empty folder."""
    for name in ("SCA_BROWSER", "SCA_FIREFOX"):
        monkeypatch.delenv(name, raising=False)
    for name in ("PATH", *browsers.WINDOWS_FOLDERS):
        monkeypatch.setenv(name, str(tmp_path / name))
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setattr(browsers, "MAC_APPLICATIONS", tmp_path / "mac")
    return tmp_path
