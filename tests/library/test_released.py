"""Seeds give what they gave at the release, commit c85d48f.

The fingerprints come from running this file, with that commit's ``scalib`` on the path.
"""

import hashlib
import pickle
from pathlib import Path

import numpy as np
import pytest
from support.helpers import random_rule

import scalib as s
from scalib import experiments as e

C3, EIGHT, WIDE, THREE = s.traffic_majority(0.1), *map(random_rule, (2, 2, 3), (1, 2, 1))
RINGS = e.random_rings(12, 149, density=0.5, rng=0)
RING, GREY = RINGS[0], np.random.default_rng(0).dirichlet([1, 1], 30)


def twice(run):
    """Two calls on one generator: the first must leave it where it used to."""
    rng = np.random.Generator(np.random.MT19937(3))
    return [run(EIGHT, GREY, 9, runs=70, rng=rng) for _ in range(2)]


CALLS = {
    "one long run": lambda: s.sample(C3, RING, 3000, rng=1),
    "runs in batches": lambda: s.sample(THREE, RING, 7, runs=1000, rng=2),
    "a lapped ring": lambda: s.sample(WIDE, "01", 50, runs=3, rng=3),
    "sample twice": lambda: twice(s.sample),
    "estimate twice": lambda: twice(s.estimate_marginals),
    "C3": lambda: s.estimate_marginals(C3, RING, 60, runs=15_000, rng=4),
    "eight": lambda: s.estimate_marginals(EIGHT, RING, 20, runs=1000, rng=5),
    "radius 2": lambda: s.estimate_marginals(WIDE, RING, 20, runs=200, rng=6),
    "radius 0": lambda: s.estimate_marginals(random_rule(2, 0), "011", 5, runs=99, rng=7),
    "rare": lambda: s.estimate_marginals(
        s.totalistic(1e-3, 0.5), "0" * 50 + "1", 9, runs=640, rng=8
    ),
    "three states": lambda: s.estimate_marginals(THREE, RING, 9, runs=500, rng=9),
    "convergence": lambda: e.sca_convergence(C3, RINGS[:, :29], runs=50, rng=10).steps,
    "spread": lambda: e.hamming_spread(EIGHT, RING, runs=20, rng=11).diagram,
    "cca": lambda: s.cca(C3, RING, 2000),
    "cca from grey": lambda: s.cca(EIGHT, GREY, 50),
    "cca ensemble": lambda: s.cca_ensemble(C3, RINGS, 300).final,
    "cca convergence": lambda: e.cca_convergence(C3, RINGS[:, :49], max_steps=900).steps,
}
RELEASED = {
    "one long run": "706a621ec917",
    "runs in batches": "6432483c162e",
    "a lapped ring": "5b14449c4f91",
    "sample twice": "abaaafa01a2f",
    "estimate twice": "e97eea4b5567",
    "C3": "465bef0dc6b1",
    "eight": "36a8e3fdfb89",
    "radius 2": "2342352e1ba5",
    "radius 0": "329630be5ef7",
    "rare": "297d6b79821b",
    "three states": "8a3f6216aa5e",
    "convergence": "679c3fbddb49",
    "spread": "51f20c47612e",
    "cca": "7b5bcdd95e2b",
    "cca from grey": "96f00f669b26",
    "cca ensemble": "e5133cbfe880",
    "cca convergence": "71ebc557a190",
}


def fingerprint(name):
    return hashlib.sha256(np.array(CALLS[name](), "<f8").tobytes()).hexdigest()[:12]


@pytest.mark.parametrize("name", CALLS)
def test_a_seed_gives_its_released_result(engine, name):
    assert fingerprint(name) == RELEASED[name]


@pytest.mark.parametrize("release", ["c85d48f", "3f3ee95", "53ee1de"])
def test_pickles_of_a_release_load(release):
    """Each file holds a result of every kind in that release, with its text at the time."""
    results = pickle.loads(
        (Path(__file__).parents[1] / f"data/results-{release}.pickle").read_bytes()
    )
    for name, (result, text) in results.items():
        assert repr(result).split()[-3:] == text.split()[-3:], name
    assert results["rule"][0] == C3
    assert results["decomposition"][0].rules == (s.eca(184), s.eca(232))


if __name__ == "__main__":
    print("RELEASED =", {name: fingerprint(name) for name in CALLS})
