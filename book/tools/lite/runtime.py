"""`make pyodide`: fetch the part of the pinned Pyodide that the notebooks load."""

import argparse
import hashlib
import json
from pathlib import Path
from typing import Any
from urllib.request import urlopen

from book.common.notebooks import ROOT
from book.tools.lite.build import CDN, PYODIDE

LOCK = "pyodide-lock.json"
CORE = ("pyodide.js", "pyodide.mjs", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip")
PACKAGES = ("numpy", "matplotlib", "ipython", "jedi", "micropip", "packaging", "ssl")


def _download(address: str) -> bytes:
    try:
        with urlopen(address, timeout=60) as reply:
            return reply.read()
    except OSError as error:
        raise OSError(f"cannot fetch {address} ({error}). Check the network, and retry") from None


def _needed(packages: dict[str, Any]) -> dict[str, str]:
    """The file name and SHA-256 of each of `PACKAGES`, and of all that they depend on."""
    files, waiting = {}, list(PACKAGES)
    while waiting:
        package = packages[waiting.pop().lower().replace("_", "-")]
        if package["file_name"] not in files:
            files[package["file_name"]] = package["sha256"]
            waiting += package["depends"]
    return files


def fetch(folder: Path, origin: str = CDN) -> None:
    """Download the runtime into ``folder``. The lock file comes last, and marks it as whole."""
    lock = _download(origin + LOCK)
    listing = json.loads(lock)
    if (version := listing["info"]["version"]) != PYODIDE:
        raise ValueError(f"{origin} holds Pyodide {version}, but the book needs {PYODIDE}")
    folder.mkdir(parents=True, exist_ok=True)
    for name in CORE:
        (folder / name).write_bytes(_download(origin + name))
    for name, digest in _needed(listing["packages"]).items():
        data = _download(origin + name)
        if hashlib.sha256(data).hexdigest() != digest:
            raise ValueError(f"{name} differs from the file that {LOCK} lists. Fetch it again")
        (folder / name).write_bytes(data)
    (folder / LOCK).write_bytes(lock)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=ROOT / "_build/pyodide")
    target = parser.parse_args().folder
    try:
        fetch(target)
    except (OSError, ValueError) as error:
        raise SystemExit(str(error)) from None
    print(f"Fetched Pyodide {PYODIDE}. To use it, set SCA_PYODIDE={target}")
