"""Stand-ins for live explorers. These run inside a notebook's kernel."""

import base64
import json
import os
import shutil
import sys
from collections.abc import Callable
from copy import copy
from html import escape
from itertools import count, product
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import publish_display_data
from matplotlib.axis import YAxis
from PIL import Image

from book.tools.pages.running.lettering import enlarge
from scalib.explorers import SHOWN_WIDTH, Choice, Explorer, Grid, Slider

MAX_FRAMES = 1500
MAX_PROCESSES = 4


def _show_explorers_with(show: Callable[[Explorer], None]) -> None:
    shell = get_ipython()
    assert shell and shell.display_formatter, "this must run in a notebook"
    shell.display_formatter.ipython_display_formatter.for_type(Explorer, show)


def use_previews() -> None:
    """Show each explorer as a still, which is what a saved notebook can hold."""

    def show(explorer: Explorer) -> None:
        publish_display_data(
            {"text/markdown": "*A still picture. Run this cell for the controls.*"}
        )
        png = base64.b64encode(explorer.render()).decode()
        data = {"image/png": png, "text/plain": explorer.description}
        publish_display_data(data, {"image/png": {"width": SHOWN_WIDTH}})

    _show_explorers_with(show)


def use_frames(folder: str, url: str) -> None:
    """Show each explorer as HTML controls over frames, kept in ``folder`` and served at ``url``."""
    shutil.rmtree(folder, ignore_errors=True)
    numbers = count(1)

    def show(explorer: Explorer) -> None:
        name = str(next(numbers))
        size = _write_frames(lettered(explorer), Path(folder, name))
        publish_display_data(
            {"text/html": html(explorer, f"explorer-{name}", f"{url}/{name}", size)}
        )

    _show_explorers_with(show)


def lettered(explorer: Explorer) -> Explorer:
    """The explorer with a slide's lettering, since the site and the slides share its frames."""

    def draw(axes: Any, **settings: Any) -> None:
        figure = axes[0].figure
        explorer.draw(axes, **settings)
        enlarge(figure)
        for axis in figure.findobj(YAxis):
            axis.labelpad = 1  # points; the margins are fixed, and a colour bar's label fills them

    larger = copy(explorer)
    larger.draw = draw
    return larger


def _write_frames(explorer: Explorer, folder: Path) -> tuple[int, int]:
    """Draw every combination of settings, the last control varying fastest."""
    settings = list(product(*(control.values for control in explorer.controls.values())))
    if len(settings) > MAX_FRAMES:
        raise ValueError(f"{len(settings)} frames are over {MAX_FRAMES}; offer fewer values")
    folder.mkdir(parents=True)

    def draw(first: int, stride: int) -> None:
        for frame in range(first, len(settings), stride):
            png = explorer.render(**dict(zip(explorer.controls, settings[frame])))
            (folder / f"{frame}.png").write_bytes(png)

    # The drawing function lives in the notebook, so only a forked process can share the work.
    share = min(os.cpu_count() or 1, MAX_PROCESSES) if sys.platform == "linux" else 1
    helpers = [get_context("fork").Process(target=draw, args=(i, share)) for i in range(1, share)]
    for helper in helpers:
        helper.start()
    draw(0, share)
    for first, helper in enumerate(helpers, 1):
        helper.join()
        if helper.exitcode:
            draw(first, share)  # here, where its error will be reported
    with Image.open(folder / "0.png") as image:
        return image.size


def html(explorer: Explorer, name: str, url: str, size: tuple[int, int]) -> str:
    """The markup that `explorer.js` brings to life. The controls stay hidden until it does."""
    frame = 0
    for control in explorer.controls.values():
        frame = frame * len(control.values) + control.start
    controls = "".join(_control(c, f"{name}-{key}") for key, c in explorer.controls.items())
    return (
        f'<div class="explorer tex2jax_ignore" role="group" aria-label="Explorer" '
        f'data-frames="{escape(url)}"><form hidden autocomplete="off">{controls}</form>'
        f'<img src="{escape(url)}/{frame}.png" alt="{escape(explorer.description)}" '
        f'width="{SHOWN_WIDTH}" height="{SHOWN_WIDTH * size[1] // size[0]}"><p role="status"></p>'
        f'<p class="explorer-caption">{escape(explorer.description)}</p></div>'
    )


def _control(control: Choice, name: str) -> str:
    label, texts = escape(control.label), [escape(text) for text in control.texts]
    data = (
        f'data-name="{name}" data-label="{label}" data-texts="{escape(json.dumps(control.texts))}"'
    )
    if isinstance(control, Grid):
        buttons = "".join(
            f'<label style="background:{escape(colour)}"><input type="radio" name="{name}" '
            f'value="{i}"{" checked" * (i == control.start)}><span>{text}</span></label>'
            for i, (text, colour) in enumerate(zip(texts, control.colours))
        )
        return (
            f'<fieldset class="control" {data}><legend>{label}</legend>'
            f'<div class="rule-grid" style="--columns:{control.columns}">{buttons}</div></fieldset>'
        )
    if isinstance(control, Slider):
        field = (
            f'<button type="button" data-step="-1" aria-label="{label}: previous">&minus;</button>'
            f'<input type="range" id="{name}" name="{name}" min="0" max="{len(texts) - 1}" '
            f'value="{control.start}">'
            f'<button type="button" data-step="1" aria-label="{label}: next">+</button>'
            f'<output for="{name}"></output>'
        )
    else:
        options = "".join(
            f'<option value="{i}"{" selected" * (i == control.start)}>{text}</option>'
            for i, text in enumerate(texts)
        )
        field = f'<select id="{name}" name="{name}">{options}</select>'
    return f'<div class="control" {data}><label for="{name}">{label}</label>{field}</div>'
