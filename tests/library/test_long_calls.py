"""Long calls come back to Python often, which is where Ctrl-C is seen, and can show progress."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest

import scalib as s
from scalib import absorbing
from scalib import experiments as e

C3 = s.traffic_majority(0.1)


@pytest.mark.parametrize(
    "name, limit, call",
    [
        ("interpolate", "ensemble.PIECE_CELLS", lambda x: s.cca_ensemble(C3, x, 30).density),
        (
            "interpolate",
            "ensemble.PIECE_CELLS",
            lambda x: e.distance_curve(s.eca(43), [0.9], x, 30),
        ),
        (
            "interpolate",
            "ensemble.PIECE_CELLS",
            lambda x: e.cca_convergence(C3, x, max_steps=70).steps,
        ),
        ("interpolate", "_speed.triples.TURN_CELLS", lambda x: s.cca(C3, x[0], 30)),
        ("draw", "_speed.TURN_CELLS", lambda x: s.sample(C3, x[0], 30, rng=0)),
        (
            "advance",
            "_speed.packed.TURN_WORDS",
            lambda x: s.estimate_marginals(C3, x[0], 30, runs=9, rng=0),
        ),
    ],
)
def test_compiled_loops_work_in_turns(monkeypatch, name, limit, call):
    loops = pytest.importorskip("scalib._speed.loops", exc_type=ImportError)
    rings = e.random_rings(5, 29, density=0.5, rng=0)
    whole, loop, turns = call(rings), getattr(loops, name), []
    monkeypatch.setattr("scalib._speed.WORTH_COMPILING", -1)
    monkeypatch.setattr(f"scalib.{limit}", 50)
    monkeypatch.setattr(loops, name, lambda *arguments: turns.append(loop(*arguments)))
    assert call(rings) == pytest.approx(whole, abs=1e-14) and len(turns) >= 10


def test_a_small_call_does_not_wait_for_the_compiler():
    code = """import sys, scalib as s
rule, ring = s.traffic_majority(0.1), "011" * 50
s.sample(rule, ring, 100), s.cca(rule, ring, 100), s.cca_ensemble(rule, [ring] * 20, 100)
s.estimate_marginals(rule, ring, 100, runs=1000)
sys.exit("numba" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_books_pattern_does_not_wait_for_a_busy_worker(monkeypatch):
    page = (Path(__file__).parents[2] / "book/appendices/speed.md").read_text(encoding="utf-8")
    started, release, pieces = Event(), Event(), []

    def interrupted(*_, executor, **__):
        pieces.extend(executor.submit(lambda: started.set() or release.wait(5)) for _ in range(2))
        started.wait(5)
        raise KeyboardInterrupt

    monkeypatch.setattr(e, "convergence_sweep", interrupted)
    monkeypatch.setattr("concurrent.futures.ProcessPoolExecutor", lambda: ThreadPoolExecutor(1))
    with pytest.raises(KeyboardInterrupt):
        exec(re.search(r"```python\n(.*?)```", page, re.S)[1], {"__name__": "__main__"})
    assert pieces[0].running() and pieces[1].cancelled()
    release.set()


def test_compiling_without_a_cache(monkeypatch):
    fast = pytest.importorskip("scalib._speed.loops", exc_type=ImportError)
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    with pytest.raises(RuntimeError, match="cannot cache"):
        fast.njit(cache=True)(fast._ones.py_func)
    assert fast._compile(fast._ones.py_func)(np.uint64(0b1011)) == 3


@pytest.mark.parametrize(
    "rule", [C3, s.totalistic(0.3, 0.6), s.mixture([C3, s.eca(254)], [0.5] * 2)]
)
def test_absorption_solves_in_pieces(monkeypatch, rule):
    whole, solve, sizes = s.absorption(rule, "1101001"), np.linalg.solve, []
    monkeypatch.setattr(absorbing, "AT_ONCE", 10)
    monkeypatch.setattr(absorbing, "BLOCK", 10)
    monkeypatch.setattr(np.linalg, "solve", lambda a, b: sizes.append(len(a)) or solve(a, b))
    pieces = s.absorption(rule, "1101001")
    assert max(sizes) == 10
    assert pieces.probabilities == pytest.approx(whole.probabilities, rel=1e-12)
    assert pieces.mean_steps == pytest.approx(whole.mean_steps, rel=1e-12)


@pytest.mark.parametrize(
    "sweep",
    [
        lambda **how: e.distance_curves(map(s.eca, (30, 43)), [0.9], ["01101"], 5, **how),
        lambda **how: e.hamming_plane("01101", [0.2, 0.5], 5, runs=4, **how),
        lambda **how: e.convergence_sweep([C3], [5, 7], initials=9, runs=2, **how),
    ],
)
def test_progress(monkeypatch, capsys, sweep):
    calls, shown = [], []
    sweep(progress=lambda *pair: calls.append(pair))
    assert calls == [(1, 2), (2, 2)] and capsys.readouterr() == ("", "")
    sweep(progress=True)
    assert capsys.readouterr().err == "\r0 of 2 done\r1 of 2 done\r2 of 2 done\n"

    def display(data, **_):
        shown.append(data["text/html"])
        return SimpleNamespace(update=display)

    monkeypatch.setattr("IPython.display.display", display)
    monkeypatch.setattr(sys.modules["IPython"], "get_ipython", lambda: SimpleNamespace(kernel=1))
    sweep(progress=True)
    assert len(shown) == 3 and '<progress value="2" max="2">' in shown[-1]
