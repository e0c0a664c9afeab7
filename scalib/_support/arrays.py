"""The one place where input becomes an array.

``np.asarray`` would silently turn a masked cell into whatever lies under its mask. So `numbers`
refuses masked cells, and a caller that can leave them out asks `unmask` where they are.
"""

from collections import deque
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import numpy as np

from .checks import Array, refuse_fit


def numbers(values: Any, name: str) -> Array:
    """View ``values`` as a rectangular array of real numbers, which may be Fractions."""
    refuse_fit(values, name)
    if has_mask(values):
        raise ValueError(
            f"{name} has masked cells, but here every cell needs a value. Fill them with "
            "np.ma.stack(list(cells)).filled(value). On a map, give the outside a state of its "
            "own, which the rule never changes"
        )
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"the rows of {name} differ in length; make them all alike") from None
    if array.dtype.kind not in "biuf":
        for index, value in np.ndenumerate(np.asarray(values, dtype=object)):
            if not isinstance(value, Real):
                place = f" at position {list(index)}" if index else ""
                raise TypeError(f"{name} must hold real numbers, but has {value!r}{place}")
    return array


def _items(values: Any) -> Iterable[Any] | None:
    """The items of a container that may hold arrays, such as a list or a Series of maps."""
    if isinstance(values, list | tuple | deque):
        return values
    holds_objects = getattr(getattr(values, "dtype", None), "kind", "") == "O"
    if holds_objects and np.ndim(values) and not np.ma.isMaskedArray(values):
        return np.asarray(values)
    return None


def has_mask(values: Any) -> bool:
    """Whether any cell is masked, however deep the masked arrays stand."""
    items = _items(values)
    if items is None:
        return np.ma.isMaskedArray(values) and bool(np.count_nonzero(values.mask))
    if all(issubclass(kind, Real | str) for kind in set(map(type, items))):
        return False
    return any(map(has_mask, items))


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


def _each_array(values: Any, change: Callable[[Any], Any]) -> Any:
    items = _items(values)
    if items is None:
        return change(values)
    return [_each_array(item, change) for item in items]
