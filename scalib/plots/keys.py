"""Keys: what the colours of a picture stand for."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar, make_axes
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Bbox

from .._support.checks import Array
from .style import state_colours

NAME_SIZE = 10  # points
LINE = 0.19  # inches: the least height for a name beside a bar


def colour_bar(
    where: Any, colours: ScalarMappable, label: str, lines: int = 0, **options: Any
) -> Colorbar:
    """Put a colour bar below an array of plots; or beside one, with room for ``lines`` names."""
    if not isinstance(where, Axes):
        size = {"shrink": 0.45, "aspect": 22, "pad": 0.02, "location": "bottom"}
        return where[0].figure.colorbar(colours, ax=where, label=label, **size, **options)
    where.apply_aspect()
    inch = where.figure.dpi / where.bbox.width  # as a share of the plot's width
    bar = where.inset_axes((1 + 0.08 * inch, 0, 0.11 * inch, 1))
    if lines:
        bar.set_axes_locator(partial(_tall_enough, bar.get_axes_locator(), lines * LINE))
    return where.figure.colorbar(colours, cax=bar, label=label, **options)


def _tall_enough(locator: Any, inches: float, bar: Any, renderer: Any) -> Bbox:
    """Place a bar as ``locator`` does, but stretch it if its plot turns out to be too flat."""
    box = locator(bar, renderer)
    height = box.height * bar.figure.bbox.height / bar.figure.dpi
    return box.expanded(1, max(1, inches / max(height, 1e-6)))


def state_key(where: Any, states: int, names: Sequence[str] = (), colours: Any = None) -> None:
    """Give the colour of each state, beside one plot or below an array of them."""
    shades = state_colours(states, colours)
    if names and len(names) != states:
        raise ValueError(f"names must have one name for each of the {states} states")
    if names and not isinstance(where, Axes):
        _swatches(where, shades, names)
        return
    scale = ScalarMappable(Normalize(-0.5, states - 0.5), ListedColormap(shades))
    ticks = range(0, states, -(-states // 10))
    key = colour_bar(where, scale, "" if names else "state", len(names), ticks=ticks)
    if names:
        key.set_ticks(range(states), labels=names)


def _swatches(axes: Any, shades: Array, names: Sequence[str]) -> None:
    """A swatch and a name for each state below the plots, in as many lines as the names need."""
    font = FontProperties(size=NAME_SIZE)
    widest = max(text_to_path.get_text_width_height_descent(str(x), font, False)[0] for x in names)
    room = 72 * axes[0].figure.get_figwidth() * 0.8
    columns = max(1, int(room // (widest + 3 * NAME_SIZE)))
    place = make_axes(list(axes), location="bottom", aspect=60, pad=0.02)[0]
    place.set_axis_off()
    place.legend(
        [Patch(facecolor=shade, edgecolor="#555555", linewidth=0.6) for shade in shades],
        [str(name) for name in names],
        loc="upper center",
        ncols=columns,
        fontsize=NAME_SIZE,
        frameon=False,
        borderaxespad=0,
        borderpad=0,
        handlelength=1.2,
        handletextpad=0.5,
        columnspacing=1.3,
    )
