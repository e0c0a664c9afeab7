"""`sample_ensemble`, above all where it decides that a run has stopped."""

import math
import tracemalloc

import numpy as np
import pytest
from support.helpers import assert_frequencies, random_rule

import scalib as s
from scalib import _speed, sampler

LAZY = s.asynchronous(s.eca(50), 0.4)
CASES = {  # a rule, a start and a boundary
    "dies out": (LAZY, "00100", "periodic"),
    "uniform, and blinks": (s.eca(51), "00000", "periodic"),
    "uniform, and often waits": (s.asynchronous(s.eca(1), 0.03), "00000", "periodic"),
    "uniform, beside a live edge": (s.asynchronous(s.eca(254), 0.04), "00000", 1),
    "freezes, but not uniform": (s.asynchronous(s.eca(232), 0.1), "0110100", "reflect"),
    "two ways to end": (s.traffic_majority(0.2), "01101", "periodic"),
}


@pytest.mark.parametrize("case", CASES)
def test_each_number_of_ones_is_as_likely_as_in_the_exact_chain(engine, case):
    (rule, start, boundary), runs = CASES[case], 20_000  # more than one batch
    found = s.sample_ensemble(rule, [start] * runs, 41, boundary=boundary, rng=1)
    ones = np.rint(found.density[..., 1] * len(start)).astype(int)
    for t in (0, 1, 8, 9, 17, 40, 41):
        law = s.exact_distribution(rule, start, t, boundary=boundary).ravel()
        truth = np.bincount(np.bitwise_count(np.arange(len(law))), law)
        assert_frequencies(np.bincount(ones[:, t], minlength=len(truth)) / runs, truth, runs)
    assert np.array_equal(found.final.sum(axis=1), ones[:, -1])


@pytest.mark.parametrize("piece", [1, 2**20])
def test_a_deterministic_rule_gives_the_runs_of_sample(monkeypatch, piece):
    monkeypatch.setattr(sampler, "PIECE_CELLS", piece)
    starts = np.random.default_rng(0).integers(2, size=(9, 300))
    for number in (30, 136, 184, 232):
        runs = np.array([s.sample(s.eca(number), start, 70) for start in starts])
        first = s.sample_ensemble(s.eca(number), starts, 5)
        rest = s.sample_ensemble(s.eca(number), first.final, 65)
        assert np.array_equal(rest.final, runs[:, -1])
        assert np.array_equal(rest.density, np.eye(2)[runs[:, 5:]].mean(axis=2))


def test_a_seed_gives_the_same_runs_with_and_without_numba(monkeypatch):
    pytest.importorskip("numba")
    starts, found = np.random.default_rng(0).integers(3, size=(7, 333)), []
    for threshold in (-1, math.inf):
        monkeypatch.setattr(_speed, "WORTH_COMPILING", threshold)
        monkeypatch.setattr(_speed, "_in_use", set())
        found.append(s.sample_ensemble(random_rule(3, 1), starts, 50, rng=5).density)
    assert np.array_equal(*found)


def test_a_dead_run_is_not_stepped_again(monkeypatch):
    updates, fill = [], sampler.Stepper.fill

    def counting(self, diagrams):
        updates.append(diagrams[:, 1:].size)
        fill(self, diagrams)

    monkeypatch.setattr(sampler.Stepper, "fill", counting)
    found = s.sample_ensemble(LAZY, ["0" * 20 + "1" + "0" * 20] * 200, 5000, rng=0)
    lives = np.count_nonzero(found.density[..., 1], axis=1)
    assert lives.max() < 1000 and sum(updates) <= 41 * (2 * lives + 8).sum()


def test_memory_does_not_grow_with_the_steps():
    def beyond_the_result(steps):
        tracemalloc.start()
        found = s.sample_ensemble(s.eca(51), np.zeros((4, 4000), int), steps)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - found.density.nbytes

    beyond_the_result(2000)  # any compiling is no part of it
    assert beyond_the_result(2000) < 1.1 * beyond_the_result(300)


def test_no_steps_and_bad_input():
    found = s.sample_ensemble(LAZY, ["0111"], 0)
    assert found.density.tolist() == [[[0.25, 0.75]]] and "0.75" in repr(found)
    with pytest.raises(ValueError, match=r"shape \(rows, M\)"):
        s.sample_ensemble(LAZY, "0111", 1)
    with pytest.raises(ValueError, match="limit is 2 GiB"):
        s.sample_ensemble(LAZY, ["01"], 10**12)
