"""Fetching Pyodide from a stand-in for its CDN."""

import hashlib
import json

import pytest
from support.serving import serve

from book.tools.lite import build as lite
from book.tools.lite import runtime


@pytest.fixture
def cdn(tmp_path):
    """A folder like Pyodide's, in which every package needs one more, and one is not needed."""
    folder = tmp_path / "cdn"
    folder.mkdir()
    packages = {}
    for name in (*runtime.PACKAGES, "shared-part", "unused"):
        (folder / f"{name}.whl").write_bytes(name.encode())
        digest = hashlib.sha256(name.encode()).hexdigest()
        packages[name] = {"file_name": f"{name}.whl", "sha256": digest, "depends": ["Shared_part"]}
    for name in runtime.CORE:
        (folder / name).write_bytes(b"core")
    lock = {"info": {"version": lite.PYODIDE}, "packages": packages}
    (folder / runtime.LOCK).write_text(json.dumps(lock))
    return folder


def test_the_fetched_runtime_is_one_that_the_build_accepts(cdn, tmp_path, monkeypatch):
    target = tmp_path / "runtime"
    with serve(cdn) as origin:
        runtime.fetch(target, origin)
    offered, fetched = ({path.name for path in folder.iterdir()} for folder in (cdn, target))
    assert fetched == offered - {"unused.whl"}
    monkeypatch.setenv("SCA_PYODIDE", str(target))
    assert lite.runtime_folder() == target


@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda cdn: (cdn / "numpy.whl").write_bytes(b"cut short"), "numpy.whl differs"),
        (lambda cdn: (cdn / "pyodide.js").unlink(), "cannot fetch .*pyodide.js"),
        (lambda cdn: (cdn / runtime.LOCK).write_text('{"info": {"version": "0.1"}}'), "holds Pyo"),
    ],
)
def test_a_bad_download_leaves_no_runtime(cdn, tmp_path, spoil, message):
    spoil(cdn)
    with serve(cdn) as origin, pytest.raises((OSError, ValueError), match=message):
        runtime.fetch(tmp_path / "runtime", origin)
    assert not (tmp_path / "runtime" / runtime.LOCK).exists()
