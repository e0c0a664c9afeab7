"""An image that loses no cell, on the screen or in a saved file."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from .._support.checks import Array

MOST_SHARP = 400  # cells along a side; in pixels, a larger image is always smoothed


class CellImage(AxesImage):
    """Chooses how to resample only when it knows what it is being drawn on.

    A PDF or an SVG gets every cell as it is. Where there are fewer pixels than cells, the cells
    that share a pixel are blended.
    """

    chosen = "none"  # our last choice; any other interpolation is the caller's, and stays

    def draw(self, renderer: Any) -> None:
        if self.get_interpolation() == self.chosen:
            self.chosen = self._choose(renderer)
            self.set_interpolation(self.chosen)
        super().draw(renderer)

    def _choose(self, renderer: Any) -> str:
        if renderer.option_scale_image():
            return "none"
        rows, columns = self.get_size()
        box = self.get_window_extent(renderer)
        if max(rows, columns) > MOST_SHARP or columns > abs(box.width) or rows > abs(box.height):
            return "antialiased"
        return "nearest"


def add_image(
    ax: Axes, values: Array, aspect: Any, vmin: Any = None, vmax: Any = None, **options: Any
) -> AxesImage:
    """Do what ``ax.imshow`` does, with a `CellImage`."""
    image = CellImage(ax, interpolation=CellImage.chosen, resample=True, **options)
    image.set_data(values)
    image.set_clim(vmin, vmax)
    image.autoscale_None()
    image.set_clip_path(ax.patch)
    image.set_extent(image.get_extent())
    ax.add_image(image)
    ax.set_aspect(aspect)
    return image
