"""The steps of a run on a grid, played in turn."""

import base64
import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image, ImageSequence

from .._support.arrays import unmask
from .._support.checks import Array, whole
from .images import count_states, leave_out
from .maps import grids, picture
from .style import state_colours

MAX_FRAMES = 300
DPI = 130
SHADES = 48  # colours in the palette besides the states' own
OPTIONS = ("names", "colours", "state", "height", "columns", "axes")
# With the picture formats that Pillow knows, these are the ones that a caller may hope for.
OTHER_FORMATS = (
    *(".mp4", ".m4v", ".mov", ".avi", ".mkv", ".webm", ".wmv", ".ogv", ".ogg", ".flv"),
    *(".svg", ".svgz", ".html", ".htm", ".avif", ".heic", ".jxl", ".npy", ".npz", ".zip"),
)


class Animation:
    """Histories of grids, played side by side. End a notebook cell with one to show it.

    It is an animated PNG, which needs neither a kernel nor a script. A viewer that cannot play
    it shows the middle step.

    See section 8.1.

    Parameters
    ----------
    runs
        One history, of states or of probabilities, or a mapping from titles to histories of
        equal length.
    every
        Show only every so many steps. There may be up to 300 frames.
    rate
        Frames in a second.
    **options
        They go to `compare`: ``names``, ``colours``, ``state``, ``height`` and ``columns``.
    """

    def __init__(self, runs: Any, *, every: int = 1, rate: int = 10, **options: Any) -> None:
        for option in options:
            if option not in OPTIONS:
                raise TypeError(
                    f"Animation has no option {option!r}. It takes rate (frames in a second), "
                    "every, names, colours, state, height and columns; for a title, pass "
                    "{'title': run}"
                )
        runs = runs if isinstance(runs, Mapping) else {"": runs}
        runs = {title: picture(run, history=True) for title, run in runs.items()}
        if len(lengths := set(map(len, runs.values()))) != 1:
            raise ValueError("give one or more histories, all with the same number of steps")
        steps = range(0, lengths.pop(), whole(every, "every", 1))
        if len(steps) > MAX_FRAMES:
            enough = -(-steps.stop // MAX_FRAMES)
            raise ValueError(f"{len(steps)} frames are over {MAX_FRAMES}; pass every={enough}")
        pause = 1000 // whole(rate, "rate", 1)
        frames, file = _frames(runs, steps, options), io.BytesIO()
        self.size = frames[0].size
        frames[len(frames) // 2].save(
            file, "png", save_all=True, default_image=True, append_images=frames, duration=pause
        )
        self.png = file.getvalue()

    def save(self, path: Any) -> None:
        """Write a GIF if the name ends in ``.gif``, and otherwise a PNG that browsers will play.

        The suffix of another format, such as ``.mp4`` or ``.jpg``, is refused.
        """
        suffix = "" if isinstance(path, int) else Path(os.fsdecode(path)).suffix.lower()
        known = suffix in OTHER_FORMATS or suffix in Image.registered_extensions()
        if known and suffix not in (".png", ".apng", ".gif"):
            raise ValueError(
                f"an animation cannot be saved as {suffix}; end the name in .gif or .png"
            )
        data = _as_gif(self.png) if suffix == ".gif" else self.png
        with open(path, "wb") as file:
            file.write(data)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        width, height = (pixels * 110 // DPI for pixels in self.size)
        data = {"image/png": base64.b64encode(self.png).decode(), "text/plain": "<Animation>"}
        return data, {"image/png": {"width": width, "height": height}}


def _as_gif(png: bytes) -> bytes:
    with Image.open(io.BytesIO(png)) as image:
        # The first picture is the still, for viewers that cannot play a PNG.
        _, *frames = (frame.copy() for frame in ImageSequence.Iterator(image))
    # A GIF counts in hundredths of a second, and browsers slow down a pause of less than two.
    pause = max(20, round(frames[0].info.get("duration", 100), -1))
    file = io.BytesIO()
    frames[0].save(file, "gif", save_all=True, append_images=frames[1:], duration=pause, loop=0)
    return file.getvalue()


def _frames(runs: dict[str, Array], steps: range, options: dict[str, Any]) -> list[Image.Image]:
    """Draw the axes once, and then only the cells and the titles of each step."""
    # Start from each cell's highest state, so that the key has every state that will appear.
    fullest = {}
    for title, run in runs.items():
        fullest[title] = np.ma.getdata(run).max(axis=0) if run.ndim == 3 else run[0]
    axes = grids(fullest, **{"height": 4.6 if len(runs) == 1 else None, **options})
    figure, state = axes[0].figure, options.get("state")
    plt.close(figure)
    figure.set_dpi(DPI)
    states = count_states(fullest.values(), options.get("names", ()))
    colours = state_colours(states, options.get("colours"))
    canvas = FigureCanvasAgg(figure)
    for ax in axes:
        ax.title.set(text="step", alpha=0)  # room for the titles, which differ in every frame
    canvas.draw()
    blank, frames = canvas.copy_from_bbox(figure.bbox), []
    for t in steps:
        canvas.restore_region(blank)
        for ax, (title, run) in zip(axes, runs.items()):
            cells, hidden = unmask(run[t], title)
            cells = np.asarray(cells)
            if run.ndim == 3:
                image = colours[cells]
            elif state is None and run.shape[3] > 2:
                image = (cells @ colours[: run.shape[3]]).clip(0, 1)
            else:
                image = cells[..., 1 if state is None else state]
            ax.images[0].set_data(leave_out(ax, image, hidden))
            if hidden is not None:
                ax.draw_artist(ax.patch)
            ax.title.set(text=f"{title}, step {t}".removeprefix(", "), alpha=1)
            for artist in (ax.images[0], ax.title, *ax.spines.values()):
                ax.draw_artist(artist)
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3]))
    return _in_few_colours(frames, colours)


def _in_few_colours(frames: list[Image.Image], states: Array) -> list[Image.Image]:
    """Trim the white above and below, and use one small palette, which keeps the file light."""
    inked = np.flatnonzero(np.asarray(frames[0]).min(axis=(1, 2)) < 255)
    box = 0, max(0, int(inked[0]) - 6), frames[0].width, min(frames[0].height, int(inked[-1]) + 6)
    palette = _palette(frames, states)
    return [frame.crop(box).quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]


def _palette(frames: list[Image.Image], states: Array) -> Image.Image:
    """White, the states' colours, and a few shades that cover whatever else any frame shows."""
    seen: set[Any] = set()
    for frame in frames:
        seen.update(colour for _, colour in frame.getcolors(frame.width * frame.height) or [])
    samples = Image.fromarray(np.array([sorted(seen)], np.uint8))
    shades = np.reshape(
        samples.quantize(SHADES, Image.Quantize.MAXCOVERAGE).getpalette() or [], (-1, 3)
    )
    own = np.vstack([[255, 255, 255], np.rint(255 * states[: 255 - SHADES])])
    # Pillow matches colours roughly, so a shade too near to one of these could take its place.
    apart = abs(shades[:, None] - own).max(axis=2).min(axis=1) > 8
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.vstack([own, shades[apart]]).astype(np.uint8).tobytes())
    return palette
