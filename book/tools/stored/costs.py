"""`make costs`: time the four ways to get marginals, for the table in section 7.1."""

import json
import platform
import timeit
from functools import partial

import scalib
from book.common.notebooks import ROOT
from scalib.experiments import random_rings

STEPS = 20


def main() -> None:
    rule = scalib.asynchronous(scalib.eca(30), 0.9)
    times: dict[str, dict[int, float]] = {}
    for cells in (11, 18, 1001):
        start = (rule, random_rings(1, cells, density=0.5, rng=0)[0], STEPS)
        calls = {
            "cca": partial(scalib.cca, *start),
            "block_marginals": partial(scalib.block_marginals, *start, order=4),
            "estimate_marginals": partial(scalib.estimate_marginals, *start, runs=10_000, rng=0),
        }
        if cells < 20:
            calls["exact_marginals"] = partial(scalib.exact_marginals, *start)
        for name, call in calls.items():
            best = min(timeit.repeat(call, number=1, repeat=7))
            times.setdefault(name, {})[cells] = float(f"{1000 * best:.2g}")
    record = {"machine": platform.machine(), "steps": STEPS, "milliseconds": times}
    path = ROOT / "scalib/experiments/data/costs.json"
    path.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
