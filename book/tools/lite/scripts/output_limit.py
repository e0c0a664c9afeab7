"""Run in each browser kernel as it starts. An endless loop that prints would freeze the page."""

import sys
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

from IPython.core.getipython import get_ipython

ALLOWANCE = 2000  # for each cell, in pieces of text; a `print` of one thing writes two
CHARACTERS = 100  # a longer piece counts as several
LONGEST = 20_000  # a piece with more characters loses its middle
PICTURE = 10  # what a picture, or anything else that is displayed, counts as
ENDING = 20  # the pieces that are still shown when the cell ends
NOTE = (
    "\nSome of this cell's output is left out, to keep the page working. "
    "If the cell is in an endless loop, press the stop button (■) above the notebook.\n"
)


class Limit:
    """Lets a cell's output through until its allowance is spent, and then only its ending."""

    def __init__(self) -> None:
        self.left: float = ALLOWANCE
        self.held: deque[Callable[[], Any]] = deque(maxlen=ENDING)
        self.warn = sys.stderr.write

    def renew(self, *cell: Any) -> None:
        while self.held:
            self.held.popleft()()
        self.left = ALLOWANCE

    def offer(self, show: Callable[[], Any], cost: float) -> None:
        if self.left > 0:
            show()
            self.left -= cost
            return
        if not self.held:
            self.warn(NOTE)
        self.held.append(show)

    def write(self, send: Callable[[str], Any], text: str) -> None:
        if len(text) > LONGEST:
            text = f"{text[: LONGEST // 2]} [middle left out] {text[-LONGEST // 2 :]}"
        self.offer(partial(send, text), max(1, len(text) / CHARACTERS))

    def display(self, send: Callable[..., Any], cost: int, /, *values: Any, **options: Any) -> None:
        self.offer(partial(send, *values, **options), cost)


def install(shell: Any, streams: list[Any]) -> None:
    if hasattr(shell, "output_limit"):  # a notebook was opened again, and its kernel kept
        return
    shell.output_limit = limit = Limit()
    for event in "pre_run_cell", "post_run_cell":
        shell.events.register(event, limit.renew)
    for stream in streams:
        stream.write = partial(limit.write, stream.write)
    screen = shell.display_pub
    screen.publish = partial(limit.display, screen.publish, PICTURE)
    screen.clear_output = partial(limit.display, screen.clear_output, 1)


install(get_ipython(), [sys.stdout, sys.stderr])
