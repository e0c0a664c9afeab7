"""What a figure keeps when it is saved."""

import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageSequence
from pypdf import PdfReader

from scalib import plots


def stripes(cells):
    return np.tile(np.arange(cells) % 14 == 0, (cells // 2, 1)).astype(int)


def saved(axes, form):
    file = io.BytesIO()
    np.ravel(axes)[0].figure.savefig(file, format=form)
    return file


def test_a_pdf_has_every_cell_and_true_type_fonts():
    rows = stripes(600)
    page = PdfReader(saved(plots.compare({"a": rows, "b": rows}, columns=2), "pdf")).pages[0]
    assert len(page.images) == 2
    for image in page.images:
        assert np.array_equal(np.asarray(image.image.convert("L")) < 128, rows)
    assert {font["/Subtype"] for font in page["/Resources"]["/Font"].values()} == {"/Type0"}


@pytest.mark.parametrize("cells", [100, 390, 600])
def test_a_png_shows_every_stripe(cells):
    rows = stripes(cells)
    ax = plots.compare({"a": rows, "b": rows}, columns=2)[0]
    pixels = np.asarray(Image.open(saved(ax, "png")).convert("L"))
    box = ax.get_window_extent()
    line = pixels[len(pixels) - int(box.y0 + box.height / 2), int(box.x0) + 3 : int(box.x1) - 1]
    assert (np.diff((line < 230).astype(int)) == 1).sum() == rows[0, 1:].sum()


@pytest.mark.parametrize("colour, rgb", [("red", (255, 0, 0)), ("ivory", (255, 255, 240))])
def test_a_flash_in_any_frame_has_its_colour(colour, rgb):
    run = np.zeros((9, 20, 20), int)
    run[1, 3, 3] = 1
    png = plots.Animation(run, colours=["white", colour]).png
    _, *frames = (
        np.array(x.convert("RGB")) for x in ImageSequence.Iterator(Image.open(io.BytesIO(png)))
    )
    assert [(x == rgb).all(axis=2).sum() > 100 for x in frames] == [t == 1 for t in range(9)]
    assert frames[0][0, 0].tolist() == [255, 255, 255]


def test_a_series_of_colours_must_be_in_order():
    colours = pd.Series(["red", "white"], index=[1, 0])
    with pytest.raises(ValueError, match="sort_index"):
        plots.grid([[0, 1]], colours=colours)
    shown = plots.grid([[0, 1]], colours=colours.sort_index()).images[0].get_array()
    assert shown.tolist() == [[[1, 1, 1], [1, 0, 0]]]


def test_a_heatmap_over_any_ranges():
    ax = plots.heatmap(np.eye(3, 5), label="x", ranges=((2, 4), (0, 0.2)))
    assert ax.images[0].get_extent() == pytest.approx([1.5, 4.5, -0.025, 0.225])
    assert ax.get_yticks().tolist() == [0, 0.1, 0.2]
    with pytest.raises(ValueError, match="first and last value"):
        plots.heatmap(np.eye(3), label="x", ranges=(0, 1))
