"""Time `make grade` on sixty varied hand-ins of one lab. Run it on a quiet machine."""

import argparse
import csv
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path[:0] = [str(Path(__file__).parents[1] / "course"), str(Path(__file__).parents[2])]

import test_grading as make  # noqa: E402

from book.course.grading import ROOT  # noqa: E402

LOOP = "while True:\n    pass"
MISHAPS = [
    LOOP,
    LOOP,
    "while True:\n    print('here')",
    "kept = []\nwhile True:\n    kept.append(np.ones(10**7))",
    "import os\nos._exit(1)",
    "return (",
    "input()",
]


def hand_ins(week):
    """Twenty right labs, twenty-four partly right ones, seven mishaps and nine untidy ones."""
    rng, name = random.Random(week), f"week-{week}.ipynb"
    letters = [step.letter for step in make.labs()[week].steps]
    model = make.solved(week)
    notebooks = [model] * 20
    for _ in range(24):
        wrong = rng.sample(letters, rng.randint(1, 3))
        bodies = {letter: rng.choice(["return 0", "return [][0]", "..."]) for letter in wrong}
        notebooks.append(make.solved(week, **bodies))
    notebooks += [make.solved(week, **{rng.choice(letters): body}) for body in MISHAPS]
    return [{name: notebook} for notebook in notebooks] + [
        {name: make.blank(week)},
        {name: make.as_bytes(model)[:4000]},
        {name: make.with_cells(make.solved(week), "%pip install scipy", LOOP)},
        {name: (ROOT / "book/2-preliminaries.ipynb").read_bytes()},
        {name: make.blank(week), f"week-{week} (1).ipynb": model},
        {f"week-{week % 6 + 1}.ipynb": model},
        {"labs/Untitled.ipynb": make.stripped(model)},
        {"lab.zip": make.zipped({name: model})},
        {"lab.pdf": b"%PDF"},
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weeks", type=int, nargs="*", default=[1])
    for week in parser.parse_args().weeks:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            for number, files in enumerate(hand_ins(week), 1):
                make.hand_in(folder / f"Étudiant {number:02}", files)
            start = time.perf_counter()
            command = make.command(folder, "--jobs=2")
            subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
            seconds = time.perf_counter() - start
            with open(folder / "marks.csv", encoding="utf-8-sig", newline="") as file:
                marks = Counter(int(row["marks"]) for row in csv.DictReader(file))
        print(f"week {week}: {marks.total()} hand-ins in {seconds:.0f} s, two at a time")
        print("  marks:", ", ".join(f"{mark} ({n})" for mark, n in sorted(marks.items())))


if __name__ == "__main__":
    main()
