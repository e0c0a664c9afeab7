import io
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.text import Text
from PIL import Image, ImageSequence

import scalib
from book.common import pictures
from scalib import plots
from scalib.plots.style import state_colours

CYCLE = scalib.Rule.from_function(lambda x: (x[0] + 1) % 3, states=3, offsets=[(0, 0)])
RUN = scalib.sample(CYCLE, np.zeros((4, 6)), 4)
BLENDS = scalib.cca(CYCLE, np.zeros((4, 6)), 4)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_grid_has_rows_down_and_columns_across():
    ax = plots.grid(["010", "001"], names=["dead", "alive"])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("column", "row") and ax.yaxis_inverted()
    assert np.array_equal(ax.images[0].get_array()[1, 2], state_colours(2)[1])
    assert [x.get_text() for x in ax.child_axes[0].get_yticklabels()] == ["dead", "alive"]


def test_a_map_and_a_strip():
    assert plots.probability_map(BLENDS[2], state=2).images[0].get_array().min() == 1
    axes = plots.moments(RUN, [0, 2, -1])
    assert [ax.get_title() for ax in axes] == ["step 0", "step 2", "step 4"]
    assert np.array_equal(axes[1].images[0].get_array()[0, 0], state_colours(3)[2])


@pytest.mark.parametrize("run", [RUN, BLENDS])
def test_an_animation_shows_each_step_in_turn(tmp_path, run):
    animation = plots.Animation(run)
    animation.save(tmp_path / "run.png")
    with Image.open(tmp_path / "run.png") as image:
        middle = image.width // 2, image.height // 3
        seen = [x.convert("RGB").getpixel(middle) for x in ImageSequence.Iterator(image)]
    assert np.abs(seen - 255 * state_colours(3)[[2, 0, 1, 2, 0, 1]]).max() < 20  # the still first
    assert not plt.get_fignums() and pictures.reduced(animation.png) == animation.png
    still = Image.open(io.BytesIO(pictures.still(animation.png)))
    assert not still.is_animated and still.convert("RGB").getpixel(middle) == seen[0]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: plots.grid(RUN), r"run\[-1\]"),
        (lambda: plots.probability_map(RUN[0]), r"\(H, W, N\)"),
        (lambda: plots.moments(RUN, [5]), "0 to 4"),
        (lambda: plots.moments(RUN, 3), "must list"),
        (lambda: plots.probability_map(RUN), "sum to 1"),
        (lambda: plots.grid(BLENDS[0]), "probability_map"),
        (lambda: plots.Animation([RUN, RUN]), "dict of titles"),
        (lambda: plots.Animation(RUN - 1), "has -1"),
        (lambda: plots.Animation(BLENDS[..., 1] / 2), "has 0.5"),
        (lambda: plots.moments(RUN, [2], names=["a", "b"]), "each of the 3 states"),
        (lambda: plots.Animation(np.zeros((601, 2, 2))), "every=3"),
        (lambda: plots.Animation({"a": RUN, "b": RUN[1:]}), "same number"),
        (lambda: plots.Animation(RUN[0]), "steps . 1, H, W"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


RGB = ["red", "lime", "blue"]


def pixels(figure):
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[..., :3]


@pytest.mark.parametrize(
    "draw",
    [
        lambda **x: plots.diagram(RUN[:, 0], **x),
        lambda **x: plots.probabilities(BLENDS[:, 0], **x),
        lambda **x: plots.compare({"a": RUN[:, 0], "b": BLENDS[:, 0]}, **x),
        lambda **x: plots.grid(RUN[:, 0], **x),
        lambda **x: plots.probability_map(BLENDS[:, 0], **x),
        lambda **x: plots.moments(RUN, [0, 1, 2], names="abc", **x),
        lambda **x: plots.cells([0, 1, 2], **x),
        lambda **x: plots.tiles(CYCLE, **x),
        lambda **x: plots.rule_table(CYCLE, **x),
        lambda **x: plots.decomposition(scalib.decompose(CYCLE), **x),
    ],
)
def test_chosen_colours_replace_ours(draw):
    draw(colours=RGB)
    shown = pixels(plt.gcf())
    for colour in np.eye(3):
        assert (shown == 255 * colour).all(axis=2).sum() > 500
    assert not (shown == np.round(255 * state_colours(3)[2])).all(axis=2).any()


def test_two_colours_are_the_ends_of_a_binary_scale():
    image = plots.probabilities([[[1, 0], [0, 1]]], colours=RGB).images[0]
    assert image.to_rgba(image.get_array())[0, :, :3].tolist() == [[1, 0, 0], [0, 1, 0]]


@pytest.mark.parametrize(
    "colours, message",
    [("red", "a list"), ({0: "red"}, "a list"), (RGB[:2], "lists 2"), (["gren"] * 3, "'gren'")],
)
def test_bad_colours(colours, message):
    with pytest.raises((TypeError, ValueError), match=message):
        plots.grid(RUN[2], colours=colours)


def test_masked_cells_are_drawn_as_no_state():
    cells = np.ma.masked_equal([[0, 255], [2, 1]], 255)
    ax = plots.grid(cells)
    assert ax.images[0].get_array()[..., 3].tolist() == [[1, 0], [1, 1]] and ax.patch.get_hatch()
    assert list(ax.child_axes[0].get_yticks()) == [0, 1, 2]
    blends = np.ma.masked_invalid([[[0.5, 0.5], [np.nan, np.nan]]])
    assert plots.probability_map(blends).images[0].get_array().mask.tolist() == [[False, True]]
    assert len(plots.grids({"a": cells, "b": list(cells)}, names="abc")) == 2
    assert [bool(x.get_hatch()) for x in plots.cells(cells[0]).patches] == [False, False, True]


def test_errors_on_maps_name_the_way_out():
    with pytest.raises(ValueError, match="masked_invalid"):
        plots.grid([[0, np.nan], [1, 1]])
    with pytest.raises(ValueError, match="masked_invalid"):
        plots.probability_map([[[0.5, 0.5], [np.nan, np.nan]]])
    with pytest.raises(ValueError, match="Crop or resample"):
        plots.Animation([RUN[0], RUN[1][1:]])


def test_names_may_be_an_array():
    cells, names = [[0, 1], [2, 1]], np.array(["forest", "built", "other"])
    assert len(plots.grids({"a": cells}, names=names)) == 1
    assert len(plots.diagram(cells, names=names).child_axes) == 1


@pytest.mark.parametrize("count", [3, 6, 12])
@pytest.mark.parametrize("several", [False, True])
def test_long_names_do_not_overlap(count, several):
    names = [f"susceptible {state}" for state in range(count)]
    cells = np.arange(120).reshape(3, 40) % count
    if several:
        plots.grids({"a": cells.T, "b": cells.T}, names=names)
    else:
        plots.grid(cells, names=names)
    figure = plt.gcf()
    pixels(figure)
    texts = {x.get_text(): x for x in figure.findobj(Text) if x.get_visible()}
    boxes = [texts[name].get_window_extent() for name in names]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("name", ["run.gif", "RUN.GIF"])
def test_a_gif_has_each_step_once(tmp_path, name):
    run = np.ma.array(RUN, mask=False)
    run[3] = np.ma.masked
    plots.Animation(run, colours=RGB, rate=4).save(tmp_path / name)
    with Image.open(tmp_path / name) as image:
        assert (image.format, image.info["duration"], image.info["loop"]) == ("GIF", 250, 0)
        middle = image.width // 2, image.height // 3
        seen = np.array([x.convert("RGB").getpixel(middle) for x in ImageSequence.Iterator(image)])
    assert len(seen) == 5 and abs(seen[[0, 1, 2, 4]] - 255 * np.eye(3)[[0, 1, 2, 1]]).max() < 20
    assert np.ptp(seen[3]) < 20  # grey


def test_other_formats_are_refused_and_other_names_get_a_png(tmp_path):
    animation = plots.Animation(RUN)
    for name in ("run.mp4", "run.JPG", "run.svg", "run.webp", "run.pdf"):
        (tmp_path / name).write_text("precious")
        with pytest.raises(ValueError, match=r"\.gif or \.png"):
            animation.save(tmp_path / name)
        assert (tmp_path / name).read_text() == "precious"
    for name in ("run", "run.apng", "p0.5"):
        animation.save(str(tmp_path / name))
        assert (tmp_path / name).read_bytes() == animation.png


def test_an_unknown_option_lists_the_known_ones():
    with pytest.raises(TypeError, match="no option 'fps'. It takes rate"):
        plots.Animation(RUN, fps=5)
