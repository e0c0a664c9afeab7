"""Masked cells, which ``np.asarray`` would silently turn into whatever lies under the mask."""

from typing import Any

import numpy as np

from .checks import Array, numbers


def has_mask(values: Any) -> bool:
    """Whether any cell is masked, however deep in lists the masked arrays stand."""
    if not isinstance(values, list | tuple):
        return isinstance(values, np.ma.MaskedArray) and bool(np.ma.is_masked(values))
    nested = any(
        issubclass(kind, list | tuple | np.ma.MaskedArray) for kind in set(map(type, values))
    )
    return nested and any(map(has_mask, values))


def refuse_mask(values: Any, name: str) -> None:
    """Refuse masked cells, for a method in which every cell takes part."""
    if has_mask(values):
        raise ValueError(
            f"{name} has masked cells, but every cell of a run needs a state. Give the outside a "
            "state of its own, which the rule never changes, and put it in those cells: "
            "np.ma.filled(cells, OUTSIDE)"
        )


def unmask(values: Any, name: str) -> tuple[Any, Array | None]:
    """Put 0 in place of any masked entries, and say where they are."""
    if not has_mask(values):
        return values, None
    entries = numbers(_each_array(values, lambda x: np.ma.filled(x, 0)), name)
    return entries, np.array(_each_array(values, np.ma.getmaskarray))


def keep_mask(values: Any, name: str) -> Array:
    """Like `numbers`, but any masked entries stay masked, with 0 under the mask."""
    entries, hidden = unmask(values, name)
    return numbers(entries, name) if hidden is None else np.ma.array(entries, mask=hidden)


def _each_array(values: Any, change: Any) -> Any:
    if isinstance(values, list | tuple):
        return [_each_array(item, change) for item in values]
    return change(values)
