"""The pictures that are drawn for slides, measured by their ink."""

import io
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from book.tools.pages.running import explorer_pictures, lettering
from scalib import plots
from scalib.explorers import Explorer, Slider

CAPITAL = 0.729 * 12 / 72 * 200  # in dots, as tests/course/slide_faults.js takes it to be


def ink_height(png):
    """The height of whatever is red."""
    red, green, _ = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int).T
    return (red - green > 100).any(axis=0).sum()


LABELS = {
    "text": lambda ax: ax.text(0.5, 0.5, "H", size=9, color="red"),
    "tick": lambda ax: ax.set_xticks([0.5], ["H"], size=10, color="red"),
    "title": lambda ax: ax.set_title("H", size=11, color="red"),
    "legend": lambda ax: ax.legend(ax.plot([], "k"), "H", fontsize=10, labelcolor="red"),
    "inset": lambda ax: ax.inset_axes((0.5, 0.5, 0.2, 0.2)).set_xlabel("H", size=10, color="red"),
}


@pytest.mark.parametrize("label", LABELS.values(), ids=LABELS)
def test_figures_and_frames_have_a_slides_lettering(label):
    figure = Figure((6, 7), layout="constrained")
    label(figure.subplots())
    png = lettering.redraw(figure)
    assert ink_height(png) == pytest.approx(CAPITAL, abs=1)
    assert Image.open(io.BytesIO(png)).height <= 5.15 * 200

    explorer = Explorer(lambda axes, p: label(axes[0]), "A label", p=Slider("p", [0]))
    assert ink_height(explorer_pictures.lettered(explorer).render()) == pytest.approx(
        CAPITAL, abs=1
    )


def test_a_colour_bars_label_stays_inside_its_frame():
    def draw(axes, p):
        plots.probabilities(np.full((20, 20, 2), p), axes[1])

    explorer = Explorer(draw, "A colour bar", panels=2, p=Slider("p", [0.5]))
    with Image.open(io.BytesIO(explorer_pictures.lettered(explorer).render())) as frame:
        margin = np.asarray(frame.convert("L"))[:, -20:]
    assert margin.min() < 255 and margin[:, -1].min() == 255


def test_an_animation_has_a_slides_lettering():
    png = lettering.replay({"H": np.zeros((2, 4, 4), int)})
    ink = np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 128
    title = ink[: ink.sum(axis=1).argmax() - 5]  # above the frame's top edge
    first = title.any(axis=0).argmax()
    assert title[:, first : first + 10].any(axis=1).sum() == pytest.approx(CAPITAL, abs=1)


def test_labels_that_would_collide_are_parted():
    ax = Figure((2.5, 1.8), layout="constrained").subplots()
    ax.set_xticks(np.linspace(0, 1, 8), ["111"] * 8, size=9)
    ax.set_yticks([0.1, 0.4, 0.5, 0.9], "ABCD", size=9)
    lettering.redraw(ax.figure)
    ax.figure.draw_without_rendering()
    below = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert not any(a.overlaps(b) for a, b in pairwise(below))
    side = [label.get_window_extent().y0 * 72 / ax.figure.dpi for label in ax.get_yticklabels()]
    assert np.diff(side).min() > 10  # points; the ticks are 9 apart
