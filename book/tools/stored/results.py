"""`make stored`: recompute the results that the notebooks load with `experiments.stored`."""

import argparse
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from nbclient import NotebookClient

from book.common import notebooks
from book.tools.stored import stand_ins
from scalib import experiments
from scalib._support.checks import Array
from scalib.experiments import _stored

CALL = "experiments.stored("


def paths() -> list[Path]:
    """The notebooks that load a stored result."""
    return [path for path in notebooks.paths() if CALL in path.read_text(encoding="utf-8")]


def record_in(folder: str) -> None:
    """In a notebook's kernel, make `experiments.stored` compute each result and save it."""

    def record(compute: Callable[[], Array]) -> Array:
        if not (path := _stored.path_for(compute)):
            raise TypeError(f"{compute} may use only numbers, arrays, rules and plain functions")
        fresh = Path(folder, path.name)
        _stored.save(fresh, compute())
        # Go on with what a reader will load, since later fingerprints may depend on it.
        return _stored.load(path if is_current(fresh) else fresh)

    experiments.stored = record


def recompute(path: Path, folder: Path) -> None:
    """Run a notebook as far as its last stored result, and save the results in ``folder``."""
    notebook = notebooks.read(path)
    cells = [c for c in notebook.cells if c.cell_type == "code"]
    last = max(i for i, cell in enumerate(cells) if CALL in cell.source)
    setup = (
        f"from book.tools.stored import results as _results\n_results.record_in({str(folder)!r})"
    )
    notebook.cells = [notebooks.hidden_setup(setup), *cells[: last + 1]]
    NotebookClient(notebook, timeout=1800, resources={"metadata": {"path": path.parent}}).execute()


def is_current(fresh: Path) -> bool:
    """Whether the library holds this result. Another machine may round the last decimal apart."""
    if not (kept := _stored.FOLDER / fresh.name).exists():
        return False
    old, new = _stored.load(kept), _stored.load(fresh)
    tolerance = 1.5 * 10.0**-_stored.DECIMALS
    return old.shape == new.shape and np.allclose(old, new, 0, tolerance, equal_nan=True)


def adopt(folder: Path, complete: bool) -> None:
    """Put the results in ``folder`` into the library, and retire those that they replace.

    A retired result goes to ``earlier``, since a reader's edited notebook may still ask for it.
    If the folder is ``complete``, it also replaces the results of functions that are gone.
    """
    fresh = {path.name: path for path in folder.iterdir()}
    functions = {name.split("-")[0] for name in fresh}
    earlier = _stored.FOLDER / "earlier"
    earlier.mkdir(exist_ok=True)
    for path in list(_stored.FOLDER.glob("*.npz")):
        if path.name not in fresh and (complete or path.name.split("-")[0] in functions):
            path.replace(earlier / path.name)
            print(f"Moved {path.name} to earlier")
    for name, path in fresh.items():
        if not is_current(path):
            shutil.copyfile(path, _stored.FOLDER / name)
            (earlier / name).unlink(missing_ok=True)
            print(f"Wrote {name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", type=Path, nargs="*", help="default: all that need it")
    chosen = parser.parse_args().notebooks
    with tempfile.TemporaryDirectory() as scratch:
        for path in chosen or paths():
            print(f"Running {path.name}", flush=True)
            recompute(path, Path(scratch))
        adopt(Path(scratch), complete=not chosen)
    if not chosen:  # they vouch for all the stored results, so a partial run must not renew them
        stand_ins.write()
