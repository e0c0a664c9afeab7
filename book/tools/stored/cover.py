"""Draw the front page's pictures: `book/cover.png`, and the still that stands in for its canvas."""

import io
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from book.common import pictures
from book.common.notebooks import BOOK, ROOT
from scalib import Rule, decompose, eca, estimate_marginals, mixture, plots, sample


def save(figure: Figure, path: Path) -> None:
    png = io.BytesIO()
    figure.savefig(png, dpi=200)
    path.write_bytes(pictures.reduced(png.getvalue()))


def cover() -> Figure:
    rule = mixture(map(eca, (90, 150, 30)), [0.97, 0.02, 0.01])
    ring, steps = "0" * 24 + "1" + "0" * 24, 23
    parts = decompose(rule)
    figure = plt.figure(figsize=(6, 5.6))
    grid = figure.add_gridspec(1, 2)
    images = {
        "one run": sample(rule, ring, steps, rng=1),
        "another run": sample(rule, ring, steps, rng=2),
        "the average of 10,000": estimate_marginals(rule, ring, steps, runs=10_000, rng=3)[..., 1],
    }
    components = {
        f"{weight:.0%} ECA {part.number}": sample(part, ring, steps)
        for weight, part in zip(parts.weights, parts.rules)
    }
    for place, title, shown in [
        (grid[0], "A rule with chance in it ...", images),
        (grid[1], "... mixes rules with none", components),
    ]:
        half = figure.add_subfigure(place)
        half.suptitle(title, weight="bold")
        blends = {name: np.stack([1 - x, x], axis=-1) for name, x in shown.items()}
        for ax, (name, image) in zip(half.subplots(3, sharex=True), blends.items()):
            plots.probabilities(image, ax, title=name, key=False).label_outer()
    return figure


def still() -> Figure:
    """The rule of `_static/hero.js` at its opening setting, with one colour for all colonies."""
    ones = 0.76 * eca(22).table[:, 1]
    ones[0] = 0.0007
    run = sample(Rule(np.column_stack([1 - ones, ones])), "0" * 160, 300, rng=4)[-70:]
    figure = plt.figure(figsize=(8, 3.5), facecolor="#0b1d33", layout="none")
    ax = figure.add_axes((0, 0, 1, 1), xlim=(-0.5, 159.5), ylim=(69.5, -0.5))
    steps, cells = np.nonzero(run)
    ax.scatter(cells, steps, s=11, color="#6cc3f5", linewidths=0)
    ax.axis("off")
    return figure


if __name__ == "__main__":
    plots.use_book_style()
    save(cover(), BOOK / "cover.png")
    save(still(), ROOT / "_static/hero.png")
