"""Telling the caller how far a sweep has come."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Progress: TypeAlias = Callable[[int, int], object] | bool | None


def reported(results: Iterable[T], progress: Progress, total: int, done: int = 0) -> Iterator[T]:
    """Yield ``results``, and report each once the caller has dealt with it."""
    if progress is True:
        progress = _Bar()
        progress(done, total)
    elif progress and not callable(progress):
        raise TypeError(f"progress must be True or a function of (done, total), not {progress!r}")
    for count, result in enumerate(results, done + 1):
        yield result
        if progress:
            progress(count, total)


class _Bar:
    """A bar in a notebook, and a line on standard error elsewhere. It moves in whole percents."""

    def __init__(self) -> None:
        ipython = sys.modules.get("IPython")
        self.in_notebook = ipython and hasattr(ipython.get_ipython(), "kernel")
        self.handle: Any = None
        self.percent = -1

    def __call__(self, done: int, total: int) -> None:
        percent = 100 * done // max(1, total)
        if percent == self.percent:
            return
        self.percent, text = percent, f"{done:,} of {total:,} done"
        if not self.in_notebook:
            print(f"\r{text}", end="\n" if done == total else "", file=sys.stderr, flush=True)
            return
        from IPython.display import display

        html = f'<label><progress value="{done}" max="{total}"></progress> {text}</label>'
        shown = {"text/plain": text, "text/html": html}
        if self.handle:
            self.handle.update(shown, raw=True)
        else:
            self.handle = display(shown, raw=True, display_id=True)
