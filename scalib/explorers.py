"""Explorers: a drawing function and its controls, defined once.

In a kernel an `Explorer` displays as ipywidgets. Its controls take finitely many values, so the
book's build can also draw every frame ahead of time for a page that has no kernel.
"""

import io
from collections.abc import Callable, Iterable, Sequence
from html import escape
from math import isclose
from numbers import Real
from typing import Any

import ipywidgets as widgets
from IPython.display import display
from matplotlib.figure import Figure

from .plots.style import WIDTH

DPI = 200
SHOWN_WIDTH = 660  # in CSS pixels, about half of what is drawn


class Choice:
    """A menu of ``values``, which opens at ``start`` or else at the first. See section 3.1."""

    def __init__(self, label: str, values: Iterable[Any], start: Any = None) -> None:
        self.label, self.values = label, tuple(values)
        # A value far below all the others is round-off: np.arange may end on 2e-16 for 0.
        sizes = sorted(abs(v) for v in self.values if isinstance(v, float))
        noise = min(1e-9 * sizes[1], 1e-14 * sizes[-1]) if len(sizes) > 2 else 0
        self.texts = [
            f"{0 if abs(v) < noise else v:g}" if isinstance(v, float) else str(v)
            for v in self.values
        ]
        if isinstance(start, Real) and start not in self.values:
            # Allow for round-off: np.linspace(0, 1, 11) has 0.30000000000000004 for 0.3.
            reals = (v for v in self.values if isinstance(v, Real))
            start = next(
                (v for v in reals if isclose(v, start, rel_tol=1e-12, abs_tol=1e-14)), start
            )
        if not self.values or (start is not None and start not in self.values):
            raise ValueError(f"the control {label!r} needs values, with start among them")
        self.start = 0 if start is None else self.values.index(start)

    def _widgets(self) -> list[Any]:
        """The widget whose ``index`` is the setting, then any that go below it."""
        return [self._selector(widgets.Dropdown)]

    def _selector(self, kind: Any) -> Any:
        return kind(
            options=self.texts,
            index=self.start,
            description=self.label,
            style={"description_width": "11em"},
            layout={"width": "min(100%, 36em)"},
        )


class Slider(Choice):
    """A slider over ``values``, which opens at ``start`` or else at the first. See chapter 2."""

    def _widgets(self) -> list[Any]:
        return [self._selector(widgets.SelectionSlider)]


class Grid(Choice):
    """A map of buttons, one for each of ``values``, in the given light CSS ``colours``.

    Section 5.1 has one.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        start: Any = None,
        *,
        colours: Sequence[str],
        columns: int = 16,
    ) -> None:
        super().__init__(label, values, start)
        if len(colours) != len(self.values):
            raise ValueError(f"the grid {label!r} needs one colour for each value")
        self.colours, self.columns = tuple(colours), columns

    def _widgets(self) -> list[Any]:
        menu = self._selector(widgets.Dropdown)
        size = widgets.Layout(width="auto", height="22px", margin="1px", padding="0")
        buttons = []
        for index, (text, colour) in enumerate(zip(self.texts, self.colours)):
            style = {"button_color": colour, "text_color": "black"}
            buttons.append(widgets.Button(description=text, style=style, layout=size))
            buttons[-1].on_click(lambda _, index=index: setattr(menu, "index", index))
        layout = {"grid_template_columns": f"repeat({self.columns}, 1fr)", "max_width": "44em"}
        return [menu, widgets.GridBox(buttons, layout=layout)]


class Explorer:
    """An interactive figure. End a notebook cell with one to show it, as chapter 2 does.

    Parameters
    ----------
    draw
        Called as ``draw(axes, **settings)``, with a list of empty Matplotlib axes. It should
        seed any randomness, so that a setting always gives the same picture.
    description
        What the picture shows, for readers who cannot see it.
    panels
        How many axes to lay side by side, or a pair ``(across, down)`` for a grid of them.
    height
        The picture's height in inches.
    **controls
        A `Slider`, `Choice` or `Grid` for each further argument of ``draw``.
    """

    def __init__(
        self,
        draw: Callable[..., object],
        description: str,
        *,
        panels: int | tuple[int, int] = 1,
        height: float = 3.2,
        **controls: Choice,
    ) -> None:
        if not controls or not all(isinstance(c, Choice) for c in controls.values()):
            raise TypeError("give each control by name, as in alpha=Slider('rate', [0.5, 1])")
        self.draw, self.description, self.controls = draw, description, controls
        self.panels, self.height = panels, height

    def render(self, **settings: Any) -> bytes:
        """Draw one frame as a PNG. Settings that are left out take their starting values."""
        figure = Figure((WIDTH, self.height), dpi=DPI, constrained_layout=False)
        # Fixed margins, in inches: they are quicker than a layout engine, and frames stay aligned.
        across, down = self.panels if isinstance(self.panels, tuple) else (self.panels, 1)
        left, right, gap, below, above = 0.7, 0.75, 0.3, 0.55, 0.35
        step, drop = (WIDTH - left - right + gap) / across, (self.height - below) / down
        size = (step - gap) / WIDTH, (drop - above) / self.height
        axes = [
            figure.add_axes(((left + i * step) / WIDTH, (below + j * drop) / self.height, *size))
            for j in reversed(range(down))
            for i in range(across)
        ]
        starts = {name: control.values[control.start] for name, control in self.controls.items()}
        self.draw(axes, **(starts | settings))
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=DPI, pil_kwargs={"compress_level": 3})
        return png.getvalue()

    def widget(self) -> Any:
        """Build the live controls and picture, as an ipywidgets box."""
        parts = {name: control._widgets() for name, control in self.controls.items()}
        size = {"width": f"{SHOWN_WIDTH}px", "max_width": "100%", "height": "auto"}
        picture = widgets.Image(format="png", layout=size)
        message = widgets.HTML()

        def redraw(change: object) -> None:
            settings = {n: c.values[parts[n][0].index] for n, c in self.controls.items()}
            try:
                picture.value, message.value = self.render(**settings), ""
            except Exception as error:
                if change is None:
                    raise
                # A callback's traceback goes to a log that nobody sees, and leaves a stale picture.
                picture.value, message.value = b"", f"<pre>{escape(repr(error))}</pre>"

        redraw(None)
        for selector, *_ in parts.values():
            selector.observe(redraw, names="index")
        controls = [widget for group in parts.values() for widget in group]
        return widgets.VBox([*controls, message, widgets.Box([picture])])

    def _ipython_display_(self) -> None:
        display(self.widget())
