"""Configurations: reading them from what a caller passes, listing them, and weighing them."""

from typing import Any

import numpy as np

from .arrays import has_mask, numbers
from .checks import Array, check_memory
from .display import first_few
from .distributions import stochastic

MAX_STATES = 4096  # the most that a rule can have: its table at radius 0 reaches the size limit
_LAST_ROW = ". To continue from a history called run, use run[-1]"
_GRID = ". For a grid, give the rule offsets such as moore()"


def state_type(states: int) -> np.dtype[Any]:
    """The smallest signed integer type for the states; signed, so that differences are safe."""
    return np.min_scalar_type(-states)


def label(row: int, states: int, width: int) -> str:
    """Spell a row's neighbourhood: ``110``, or ``10 0 3`` when states can have two digits."""
    digits = [str(row // states**place % states) for place in reversed(range(width))]
    return ("" if states <= 10 else " ").join(digits)


def from_text(text: str, name: str) -> Array:
    """Read a string of digits, one for each cell."""
    for cell, character in enumerate(text):
        if character not in "0123456789":
            raise ValueError(
                f"{name} has {character!r} at cell {cell}; write one digit for each cell, "
                "or pass a list of states"
            )
    return np.frombuffer(text.encode(), np.int8) - ord("0")


def as_states(
    array: Array, states: int, name: str, *, fitting: bool = False, hidden: Array | None = None
) -> Array:
    """Check that an array holds only states; return them as integers.

    ``fitting`` says that the caller takes ``states=`` and masks, which changes the advice.
    ``hidden`` says which cells were masked, and now hold 0.
    """
    if array.size == 0:
        raise ValueError(f"{name} is empty; a lattice needs at least one cell")
    if array.dtype == object:
        array = array.astype(float)
    fractional = array.dtype.kind == "f" and (array != np.floor(array)).any()
    if fractional or array.min() < 0 or array.max() >= states:
        bad = ~np.isin(array, np.arange(states))
        index = np.unravel_index(bad.argmax(), bad.shape)
        words = ("configuration", "row", "cell")[-len(index) :]
        advice = _advice(array, hidden, array[index], states, name, fitting)
        raise ValueError(
            f"{name} has {array[index]} at {', '.join(map('{} {}'.format, words, index))}, which "
            f"is out of range: the states are the whole numbers 0 to {states - 1}{advice}"
        )
    return array.astype(state_type(states), order="C", copy=False)


def _advice(
    array: Array, hidden: Array | None, value: Any, states: int, name: str, fitting: bool
) -> str:
    """The way out for an array that holds ``value``, which is no state."""
    if np.isnan(value):
        if fitting:
            return ". To skip missing cells, pass np.ma.masked_invalid(np.ma.stack(list(maps)))"
        return ". Give missing cells a state of their own: np.nan_to_num(cells, nan=OUTSIDE)"
    array = array if hidden is None else array[~hidden]
    codes = np.unique(array[np.isfinite(array)])
    if not np.isfinite(value) or (codes != np.floor(codes)).any():
        return f". For probabilities, give {states} for each cell" if name == "initial" else ""
    if codes[0] == 0 and codes[-1] == len(codes) - 1:
        if fitting:
            return f". There are {len(codes)} in the data, so pass states={len(codes)}"
        return f". It holds {len(codes)} states, so it needs a rule or a key with as many"
    listed = first_few([str(int(code)) for code in codes[:9]])
    recode = "np.searchsorted(codes, cells)"
    if hidden is not None:  # searchsorted drops a mask, and could turn the outside into state 0
        recode = f"np.ma.array({recode}, mask=np.ma.array(cells).mask)"
    advice = (
        f". If its values ({listed}) are class codes, number them from 0 with "
        f"{recode}, where codes lists every class in rising order"
    )
    if not fitting:
        return advice
    no_data = int(codes[0] if codes[0] < 0 else codes[-1])
    if no_data < 0 or no_data >= 99:
        mask = f"np.ma.masked_equal(np.ma.stack(list(maps)), {no_data})"
        advice = f". If {no_data} stands for no data, skip those cells: pass {mask}{advice}"
    return advice + "; and set states= to the number of classes"


def as_initial(initial: Any, states: int, dimension: int) -> tuple[tuple[int, ...], Array]:
    """Return the lattice's shape, and ``(cells,)`` states or ``(cells, N)`` probabilities."""
    rows = np.asarray(initial).flat[:1].tolist() if getattr(initial, "ndim", 0) else initial
    listed = isinstance(rows, list | tuple) and rows and isinstance(rows[0], str | bytes)
    if dimension == 1 and listed and len(rows[0]) > 1:
        raise TypeError(f"initial must be one ring, not a list of strings{_LAST_ROW}{_GRID}")
    array = numbers(
        spell_out(initial, "initial") if dimension == 2 or isinstance(initial, str) else initial,
        "initial",
    )
    check_memory(8 * array.size, "initial", "Use fewer cells.")
    shape = array.shape[:dimension]
    if array.ndim == dimension or array.size == 0:
        return shape, as_states(array, states, "initial").ravel()
    if array.ndim == 0:
        raise TypeError(f"initial must be a list, array or string such as '00100', not {initial}")
    if array.shape[dimension:] != (states,):
        forms = "M states or (M," if dimension == 1 else "(H, W) states or (H, W,"
        hint = ""
        if array.ndim == dimension + 1 and len(array) == states:
            hint += "; it may be transposed"
        if array.ndim > dimension:
            hint += _LAST_ROW
        if dimension == 1:
            hint += _GRID
        raise ValueError(
            f"for a rule on a {'line' if dimension == 1 else 'grid'}, initial must be {forms} "
            f"{states}) probabilities, not of shape {array.shape}{hint}"
        )
    array = (array.astype(float) if array.dtype == object else array).reshape(-1, states)

    def cell(number: int) -> str:
        return f"cell {divmod(int(number), shape[1]) if shape[1:] else number} of initial"

    return shape, stochastic(array, "initial", cell)


def check_one_size(maps: Any, name: str) -> None:
    """Refuse a list of maps that differ in size."""
    if isinstance(maps, list | tuple):
        sizes = [grid.shape for grid in maps if isinstance(grid, np.ndarray) and grid.ndim == 2]
        others = [size for size in sizes if size != sizes[0]]
        if others:
            raise ValueError(
                f"the maps of {name} differ in size: one has shape {sizes[0]} and another "
                f"{others[0]}. Crop or resample them to one grid, so that a cell is the same place "
                "in each"
            )


def spell_out(rows: Any, name: str) -> Any:
    """Turn strings of digits into states, however deep in lists they stand."""
    if np.ma.isMaskedArray(rows) and has_mask(rows):
        return rows
    if hasattr(rows, "__array__") and (given := np.asarray(rows)).dtype.kind in "OSTU":
        rows = (given.astype(str) if given.dtype.kind == "S" else given).tolist()
    if isinstance(rows, list | tuple) and any(isinstance(x, str | list | tuple) for x in rows):
        return [spell_out(row, name) for row in rows]
    return from_text(rows, name) if isinstance(rows, str) else rows


def as_configurations(
    values: Any, states: int, name: str, dimension: int = 1, **advice: Any
) -> Array:
    """Return ``(count, M)`` or ``(count, H, W)`` states, from lists, arrays or strings.

    ``advice`` goes to `as_states`.
    """
    array = numbers(spell_out(values, name), name)
    if array.ndim != dimension + 1:
        form = "rows of states, shape (rows, M)" if dimension == 1 else "grids, shape (count, H, W)"
        hint = ""
        if array.ndim == dimension + 2:
            hint += ". Of several runs, use runs[0] for one, or runs[:, -1] for their last rows"
            if dimension == 1:
                hint += ". On a grid, a rule needs pairs for offsets, and plots.moments draws a run"
        raise ValueError(f"{name} must be {form}, not {array.shape}{hint}")
    return as_states(array, states, name, **advice)


def one_hot(values: Array, states: int) -> Array:
    """Turn each state into the distribution that is certain of it."""
    return (values[..., None] == np.arange(states)).astype(float)


def as_marginals(initial: Array, states: int) -> Array:
    """The ``(M, N)`` probabilities of either form that `as_initial` returns."""
    return initial if initial.ndim == 2 else one_hot(initial, states)


def new_marginals(initial: Array, steps: int, states: int) -> Array:
    """Allocate ``(steps + 1, M, N)`` probabilities, with the initial row filled in."""
    check_memory(
        8 * (steps + 1) * len(initial) * states,
        f"{steps:,} steps of {len(initial):,} cells",
        "Ask for fewer steps or cells; cca can continue from the last row of an earlier call.",
    )
    marginals = np.zeros((steps + 1, len(initial), states))
    if initial.ndim == 2:
        marginals[0] = initial
    else:
        np.equal(initial[:, None], np.arange(states, dtype=initial.dtype), out=marginals[0])
    return marginals


def all_configurations(states: int, cells: int) -> Array:
    """Every configuration of ``cells`` cells, row k spelling k in base N."""
    return np.indices((states,) * cells, state_type(states)).reshape(cells, -1).T


def independent_joint(marginals: Array | list[Array]) -> Array:
    """The joint law ``(..., N**k)`` of independent cells with the laws ``(k, ..., N)``."""
    joint = marginals[0]
    for cell in marginals[1:]:
        size = joint.shape[-1] * cell.shape[-1]
        joint = (joint[..., :, None] * cell[..., None, :]).reshape(*cell.shape[:-1], size)
    return joint
