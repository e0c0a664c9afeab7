"""`experiments.stored` loads a result only for the very code and data that made it."""

import linecache
from pathlib import Path

import numpy as np
import pytest

import scalib
from book.tools.stored import results as tool
from scalib import experiments
from scalib.experiments import _stored

CELL = """
def one(rule, power=1):
    return rule.table[:, 1] ** power * scale


def results():
    return np.array([one(rule)[rows] for rule in rules])
"""


def cell(source=CELL, **changes):
    """Define `results` as a notebook would."""
    name = f"<cell {hash(source)}>"
    linecache.cache[name] = len(source), None, source.splitlines(True), name
    names = {"np": np, "rules": [scalib.eca(30)], "rows": np.arange(3), "scale": 0.5, **changes}
    exec(compile(source, name, "exec"), names)
    return names["results"]


@pytest.fixture
def planted(monkeypatch, tmp_path):
    """Store a result that no computation would give."""
    monkeypatch.setattr(_stored, "FOLDER", tmp_path)
    _stored.save(_stored.path_for(cell()), np.array([-1.0]))


@pytest.mark.parametrize("changes", [{}, {"unused": 1}, {"rows": np.arange(3, dtype=np.int32)}])
def test_the_same_computation_is_loaded(planted, capsys, changes):
    assert experiments.stored(cell(**changes)).tolist() == [-1]
    assert capsys.readouterr().out.startswith("Loaded a stored result")


@pytest.mark.parametrize(
    "changes",
    [
        {"scale": 0.5000001},
        {"scale": np.array(0.5, object)},
        {"rows": np.array([0, 1, 3])},
        {"rows": np.arange(3)[:, None]},
        {"rules": [scalib.eca(31)]},
        {"rules": iter([scalib.eca(30)])},
        {"source": CELL.replace("[rows]", "[rows + 1]")},
        {"source": CELL.replace("power=1", "power=2")},
    ],
)
def test_any_change_is_computed(planted, capsys, changes):
    assert experiments.stored(cell(**changes)).min() >= 0
    assert capsys.readouterr().out.startswith("Computing results()")


def test_a_result_in_place_of_a_function_is_refused():
    with pytest.raises(TypeError, match=r"write stored\(f\)"):
        experiments.stored(np.zeros(3))


@pytest.mark.parametrize("size, error", [(100, 0), (_stored.LARGE, 5.1e-7)])
def test_only_large_results_are_rounded(tmp_path, size, error):
    result = np.random.default_rng(0).normal(size=(2, size))
    _stored.save(tmp_path / "a.npz", result)
    assert abs(_stored.load(tmp_path / "a.npz") - result).max() <= error


def test_a_stale_or_missing_result_is_noticed(planted, tmp_path):
    (tmp_path / "fresh").mkdir()
    fresh = tmp_path / "fresh" / _stored.path_for(cell()).name
    for path, value, current in [
        (fresh, -1.0, True),
        (fresh, -1.00001, False),
        (fresh.with_name("other.npz"), -1.0, False),
    ]:
        _stored.save(path, np.array([value]))
        assert tool.is_current(path) == current


def test_the_notebooks_load_every_file_and_the_files_stay_small():
    text = "".join(path.read_text(encoding="utf-8") for path in tool.paths())
    files = list(_stored.FOLDER.glob("*.npz"))
    assert text.count("Loaded a stored result") == len(files), "run `make stored outputs`"
    assert "no stored result matches" not in text, "run `make stored outputs`"
    assert sum(path.stat().st_size for path in files) < 2e6, "every browser downloads these"


def adopt(compute, value, complete, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    _stored.save(folder / _stored.path_for(compute).name, np.array([value]))
    tool.adopt(folder, complete)


@pytest.mark.parametrize("complete", [False, True])
def test_a_replaced_result_is_still_loaded(planted, tmp_path, tmp_path_factory, complete):
    adopt(cell(scale=2), -2.0, complete, tmp_path_factory)
    assert list(tmp_path.glob("*.npz")) == [_stored.path_for(cell(scale=2))]
    assert experiments.stored(cell(scale=2)).tolist() == [-2]
    assert experiments.stored(cell()).tolist() == [-1]

    adopt(cell(), -1.0, complete, tmp_path_factory)  # the edit is undone
    assert len(list(tmp_path.rglob("*.npz"))) == 2
    assert experiments.stored(cell(scale=2)).tolist() == [-2]


@pytest.mark.parametrize("complete", [False, True])
def test_only_a_complete_run_retires_other_functions(planted, tmp_path_factory, complete):
    other = cell(CELL + "\n\ndef other():\n    return rows\n\n\nresults = other")
    adopt(other, -2.0, complete, tmp_path_factory)
    assert _stored.path_for(cell()).exists() != complete
    assert experiments.stored(cell()).tolist() == [-1]


def test_every_result_that_a_released_notebook_loads_is_kept():
    released = (Path(__file__).parents[1] / "data/released-results.txt").read_text().split()
    places = _stored.FOLDER, _stored.FOLDER / "earlier"
    assert released
    assert not [name for name in released if not any((x / name).exists() for x in places)]


def test_offsets_are_part_of_the_fingerprint():
    shifted = scalib.Rule(scalib.eca(30).table, offsets=(0, 1, 2))
    assert _stored.path_for(cell(rules=[shifted])) != _stored.path_for(cell())
