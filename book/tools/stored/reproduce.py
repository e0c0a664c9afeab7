"""`make reproduce`: recompute the stored sweep behind the paper's Figure 3."""

import argparse
import multiprocessing
import os
import shutil
import signal
import threading
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tqdm import tqdm

from book.common.notebooks import ROOT
from scalib import traffic_majority
from scalib.experiments import convergence_sweep

ETAS = (0.1, 0.03, 0.01)
SIZES = (9, 19, 29, 49, 69, 99, 149, 199, 249, 299)
SEED = 2015


def _follow_parent() -> None:
    """Make a worker leave Ctrl-C to its parent, and exit if the parent is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    store = ROOT / "scalib/experiments/data/convergence.json"
    parser.add_argument("--output", type=Path, default=store)
    parser.add_argument("--work", type=Path, default=ROOT / "_build", help="keeps the checkpoints")
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--initials", type=int, default=5000)
    parser.add_argument("--workers", type=int, help="default: one for each core")
    options = parser.parse_args()
    checkpoints = options.work / "convergence-checkpoints"
    context = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(options.workers, context, _follow_parent) as pool,
        tqdm(unit=" batches") as bar,
    ):

        def progress(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        sweep = convergence_sweep(
            map(traffic_majority, ETAS),
            options.sizes,
            initials=options.initials,
            rng=SEED,
            executor=pool,
            checkpoints=checkpoints,
            progress=progress,
        )
    sweep.save(options.output)
    shutil.rmtree(checkpoints)
    print(f"Wrote {options.output}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("Stopped. Run the same command again to resume.") from None
