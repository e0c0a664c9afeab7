"""Plots, explorers and self-checks."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex
from support.helpers import EXAMPLE, random_rule

import scalib
from book.tools.pages.running import explorer_pictures
from scalib import plots
from scalib.explorers import Choice, Explorer, Grid, Slider
from scalib.selfcheck import SelfCheck


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("states, radius", [(2, 0), (2, 1), (2, 3), (3, 1), (12, 0)])
def test_every_plot_draws_with_labelled_axes(states, radius):
    rule = random_rule(states, radius)
    images = {"run": scalib.sample(rule, "011", 4, rng=0), "CCA": scalib.cca(rule, "011", 4)}
    for ax in [
        plots.rule_table(rule),
        plots.diagram(images["run"]),
        plots.probabilities(images["CCA"]),
        plots.compare(images)[0],
        plots.decomposition(scalib.decompose(rule))[0],
    ]:
        ax.figure.canvas.draw()
        assert ax.get_xlabel() and ax.get_ylabel()


def test_images_show_the_right_numbers():
    marginals = scalib.cca(random_rule(3, 1), "0122", 3)
    assert (
        plots.probabilities(marginals, state=2).images[0].get_array() == marginals[..., 2]
    ).all()
    blend, sharp = plots.probabilities(marginals), plots.diagram(["0122"])
    assert np.allclose(blend.images[0].get_array()[0], sharp.images[0].get_array()[0])
    assert plots.heatmap([[0, 0], [1, 0]], label="x").images[0].get_array()[0, 1] == 1


def test_a_step_highlights_the_papers_bold_entries():
    left, _ = plots.decomposition_step(scalib.decompose(EXAMPLE), 1)
    bold = {t.get_position(): t.get_text() for t in left.texts if t.get_weight() == "bold"}
    assert bold == {(0, 0): "0.6", (1, 1): "1", (2, 2): "0.5", (3, 0): "0.4"}


def title_explorer():
    def draw(axes, text, size):
        axes[0].set_title(f"{text} {1 / size}")

    text = Grid("<text>", ["a", "<b>"], colours=["white", "pink"])
    return Explorer(draw, '"<title>"', text=text, size=Slider("size", [0, 1, 2], start=1))


def test_a_grid_button_redraws():
    explorer = title_explorer()
    _, grid, _, _, frame = explorer.widget().children
    grid.children[1].click()
    assert bytes(frame.children[0].value) == explorer.render(text="<b>") != explorer.render()


def test_a_failed_redraw_shows_its_error_and_no_stale_picture():
    _, _, slider, message, frame = title_explorer().widget().children
    slider.index = 0
    assert "ZeroDivisionError" in message.value and not frame.children[0].value


def test_text_in_a_published_explorer_stays_text():
    html = explorer_pictures.html(title_explorer(), "e", "f", (1, 1))
    assert not any(tag in html for tag in ("<text>", "<b>", "<title>")) and 'src="f/1.png"' in html


def test_published_frames_are_in_the_order_that_the_script_expects(tmp_path):
    def draw(axes, a, b):
        axes[0].set_title(a + b)

    explorer = Explorer(draw, "", a=Choice("a", "xy"), b=Choice("b", "123"))
    explorer_pictures._write_frames(explorer, tmp_path / "frames")
    assert (tmp_path / "frames/3.png").read_bytes() == explorer.render(a="y", b="1")


@pytest.mark.parametrize(
    "function, verdict",
    [
        (lambda x: [x, x], "Correct"),
        (lambda x: None, "returned nothing"),
        (lambda x: x, "expected shape (2,)"),
        (lambda x: [x, np.nan], "gave nan at index [1]; expected 2"),
        (lambda x: 1 / 0, "raised ZeroDivisionError"),
        (lambda x: "two", "returned 'two'"),
    ],
)
def test_a_self_check_says_what_is_wrong(capsys, function, verdict):
    SelfCheck(((2,), [2, 2], "Twice."))(function)
    assert verdict in capsys.readouterr().out


def filled(ax):
    """The height of each navy rectangle, from left to right."""
    navy = [p for p in ax.patches if p.get_fill() and to_hex(p.get_facecolor()) == "#12355b"]
    return [patch.get_height() for patch in sorted(navy, key=lambda patch: patch.get_x())]


def test_cells_are_filled_to_their_probability():
    assert filled(plots.cells([0, 0.25, 1])) == [0.25, 1]
    assert filled(plots.cells([[0.2, 0.5, 0.3]])) == [0.5]
    assert [text.get_text() for text in plots.cells([2, 0, 1]).texts] == ["2", "0", "1"]


def test_tiles_spell_the_rule_from_111_down():
    texts = [text.get_text() for text in plots.tiles(scalib.eca(30)).texts]
    assert texts[::2] == [f"{k:03b}" for k in range(7, -1, -1)]
    assert "".join(texts[1::2]) == "00011110"


def test_components_tint_the_cell_that_a_pick_made():
    ax = plots.components(["010", "110"], [[1, 0, 1]], ["a", "b"])
    tints = [to_hex(colour) for colour in ax.images[0].get_array()[1]]
    assert tints == [plots.COMPONENTS[pick] for pick in (1, 0, 1)]
    assert ax.collections[0].get_offsets().tolist() == [[1, 0], [0, 1], [1, 1]]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: plots.cells([0.5, 1.5]), "out of range"),
        (lambda: plots.cells([0] * 1000), "1 to 256 cells"),
        (lambda: plots.tiles(random_rule(5, 1)), "rule_table"),
        (lambda: plots.components(["01", "11"], ["01", "11"], "ab"), "one line less"),
        (lambda: plots.heatmap(np.eye(2), label="x", scale="jet"), "scale must be"),
    ],
)
def test_drawings_refuse_what_they_cannot_show(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("count", range(1, 7))
def test_compare_has_square_cells_and_one_key(count):
    image = scalib.cca(scalib.eca(90), "0" * 9 + "1" + "0" * 9, 15)
    axes = plots.compare({str(n): image for n in range(count)})
    assert axes.shape == (count,) and len(axes[0].figure.axes) == count + 1
    assert all(ax.get_aspect() == 1 for ax in axes)
