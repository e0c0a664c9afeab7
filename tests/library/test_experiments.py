import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import combinations
from multiprocessing import get_context

import numpy as np
import pytest
from distributed import Client, LocalCluster
from support.helpers import assert_frequencies, random_rule

import scalib
from book.common.notebooks import ROOT
from scalib import experiments as e

C3 = scalib.traffic_majority(0.1)


def test_distance_for_the_flipping_rule_has_a_closed_form():
    expected = np.mean([(1 - 0.8**t) / 2 for t in range(1, 21)])
    flip, runs = scalib.eca(51), 4000
    assert e.distance_curve(flip, [0.9, 1], ["01101"], 20)[0] == pytest.approx([expected, 0])
    sampled = e.distance_curve(flip, [0.9], ["01101"], 20, runs=runs, rng=0)
    assert abs(sampled[0, 0] - expected) < 4 * 0.5 / np.sqrt(5 * runs)  # five independent cells


def test_distance_with_three_states():
    clear = scalib.Rule.from_number(0, states=3)
    assert e.distance_curve(clear, [0.5], ["012"], 2)[0, 0] == pytest.approx(2 / 3 * 0.375)


@pytest.mark.slow
def test_table_1_on_rings_that_the_book_does_not_use():
    alphas, rings = np.linspace(0.9, 1, 101), e.random_rings(16, 69, density=0.5, rng=1)
    curves = e.distance_curves(map(scalib.eca, range(256)), alphas, rings)
    ours, paper = np.array([e.classify_curves(c, alphas) for c in curves]), e.paper_classes()
    assert (ours == paper).sum() >= 235
    twelve = [11, 14, 43, 47, 81, 84, 113, 117, 142, 143, 212, 213]
    assert np.flatnonzero(ours == "IIIb").tolist() == twelve


def test_random_rings_make_every_count_equally_likely():
    ones = e.random_rings(20_000, 9, rng=0).sum(axis=1)
    assert_frequencies(np.bincount(ones) / 20_000, np.full(10, 0.1), 20_000)
    assert (e.rings_with_ones(50, 29, 16, rng=0).sum(axis=1) == 16).all()


@pytest.mark.parametrize("radius", [1, 2, 3])
def test_sca_convergence_against_absorption(radius):
    rule = scalib.mixture([C3, scalib.Rule.from_number(0, radius=radius)], [1, 0])
    rings, runs = ["1101001", "0010011", "1111111"], 5000
    result = e.sca_convergence(rule, rings, runs=runs, rng=1)
    for i, ring in enumerate(rings):
        truth, steps = scalib.absorption(C3, ring), result.steps[i]
        assert_frequencies(result.correct[i].mean(), truth.probabilities.max(), runs)
        assert abs(steps.mean() - truth.mean_steps) <= 4 * steps.std() / np.sqrt(runs)


def test_cca_convergence_follows_the_stopping_rule():
    history = scalib.cca(C3, "110100110", 200)[..., 1]
    first = (np.ptp(history, axis=1) < 0.001).argmax()
    result = e.cca_convergence(C3, ["110100110"])
    assert result.steps[0] == first and result.density[0] == pytest.approx(history[first].mean())


@pytest.mark.parametrize("method", [e.cca_convergence, e.sca_convergence])
def test_an_even_ring_is_cut_off_and_reported(method):
    result = method(C3, ["0101"], max_steps=50)
    assert result.capped.all() and not result.correct.any()
    assert (result.steps == 50).all() and (result.density == 0.5).all()


def test_sweep_statistics_against_the_raw_runs():
    sweep = e.convergence_sweep([C3], [9], initials=200, runs=10, rng=3)
    rng = np.random.default_rng(np.random.SeedSequence(3, spawn_key=(9, 0)))
    raw = e.sca_convergence(C3, e.random_rings(200, 9, rng=rng), runs=10, rng=rng)
    for summary, values in [(sweep.mean_steps, raw.steps), (sweep.accuracy, raw.correct)]:
        by_ring = values.mean(axis=1)
        assert np.ravel(summary("sca")) == pytest.approx([by_ring.mean(), by_ring.std() / 200**0.5])


@pytest.mark.parametrize("states, runs", [(2, 2), (2, 7), (2, 10), (3, 6), (5, 5)])
def test_hamming_against_every_pair(states, runs):
    rule, ring = random_rule(states, 1), [0, 1] * 9
    diagrams = scalib.sample(rule, ring, 11, runs=runs, rng=0)[:, 1:]
    spread = e.hamming_spread(rule, ring, 11, runs=runs, rng=0)
    for summary, part in [(spread.diagram, diagrams), (spread.final, diagrams[:, -1])]:
        pairs = [(a != b).mean() for a, b in combinations(part, 2)]
        assert summary == pytest.approx([min(pairs), np.mean(pairs), max(pairs)])


def test_the_plane_has_p1_on_its_first_axis():
    plane = e.hamming_plane("00100", [0, 0.5], steps=1, rng=0).final[..., 2]
    assert not plane[0].any() and plane[1].all()


def sweeps(executor):
    rules = map(scalib.eca, (30, 43, 110))
    return [
        e.distance_curves(rules, [0.9], ["01101"], 5, runs=50, rng=1, executor=executor),
        e.hamming_plane("01101", [0.2, 0.5, 0.9], 5, runs=6, rng=2, executor=executor).diagram,
        e.convergence_sweep([C3], [5, 7], initials=300, runs=3, rng=3, executor=executor).tallies,
    ]


def assert_same_as_serial(executor):
    assert all(np.array_equal(a, b) for a, b in zip(sweeps(executor), sweeps(None)))


@pytest.mark.parametrize("workers", [1, 3])
def test_a_process_pool_changes_nothing(workers):
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        assert_same_as_serial(pool)


def test_threads_change_nothing():
    with ThreadPoolExecutor(2) as pool:
        assert_same_as_serial(pool)


def test_a_dask_cluster_changes_nothing():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        assert_same_as_serial(client.get_executor())
        executor = client.get_executor(pure=False)

        def stop(done, total):
            raise KeyboardInterrupt

        sweep = partial(e.hamming_plane, "01101", np.linspace(0, 1, 8), 5, runs=6, rng=2)
        expected = sweep().diagram
        for _ in range(12):  # stop a sweep, and restart it at once
            with pytest.raises(KeyboardInterrupt):
                sweep(executor=executor, progress=stop)
            assert np.array_equal(sweep(executor=executor).diagram, expected)


def test_checkpoints_are_reused_only_when_sound(tmp_path):
    def sweep(seed):
        done = []
        options = {"checkpoints": tmp_path, "progress": lambda count, _: done.append(count)}
        return e.convergence_sweep([C3], [5, 7], initials=300, rng=seed, **options).tallies, done

    whole, _ = sweep(1)
    next(tmp_path.iterdir()).write_text("[[1,")
    resumed, done = sweep(1)
    assert done == [4] and np.array_equal(whole, resumed)
    assert sweep(2)[1] == [1, 2, 3, 4]


@pytest.mark.slow
def test_reproduce_resumes_after_a_kill(tmp_path):
    output = tmp_path / "result.json"
    command = [sys.executable, "-m", "book.tools.stored.reproduce", "--sizes", "9", "19"]
    command += ["--initials", "2500", "--workers", "1", "--work", tmp_path, "--output", output]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) as first:
        while len(list(tmp_path.glob("*/*.json"))) < 3 and first.poll() is None:
            time.sleep(0.02)
        first.kill()
    assert not output.exists()
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    stored = e.stored_convergence()
    assert np.array_equal(e.ConvergenceSweep.load(output).tallies, stored.tallies[:, :2, :10])
    assert (stored.initials, stored.runs, max(stored.sizes)) == (5000, 100, 299)


def test_a_sweep_saved_in_format_1_still_opens():
    sweep = e.ConvergenceSweep.load(ROOT / "tests/data/sweep-format-1.json")
    assert sweep.rules == (C3,) and sweep.sizes == (5,) and sweep.tallies[0, 0, 0, 1, 1] == 30
