"""Tables that carry labels, such as those of pandas and polars. Neither is imported here."""

import re
import warnings
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ..lattice import offset_named
from .arrays import has_mask
from .checks import Array

_STATE = re.compile(r"(?:p|prob|probability|state)?[ _(\[]*\d+[ )\]]*", re.I)
_KEEP = "Keep the neighbourhood column, which says what each row is for"
_BY_POSITION = "The table was read by position; if that is what you mean, pass table.to_numpy()"


@dataclass(frozen=True)
class Frame:
    """A table's probabilities, and the labels around them."""

    values: Any
    columns: list[Any]  # the name of each column of values
    labels: list[Any]  # the label of each row; a tuple, if several columns make it up
    keys: list[Any]  # the names of the columns that make up the labels; [None] if unnamed


def as_frame(table: Any) -> Frame | None:
    """Part a table into values and labels, or return None if its columns have no names."""
    if hasattr(table, "dims") and hasattr(table, "to_pandas") and table.ndim == 2:  # xarray
        table = table.to_pandas()
    if all(hasattr(table, name) for name in ("index", "columns", "set_index")):  # pandas
        if keys := _keys(list(table.columns)):
            table = table.set_index(keys)
        return Frame(table, list(table.columns), list(table.index), list(table.index.names))
    if not (names := _column_names(table)):
        return None
    keys = _keys(names)
    columns = [name for name in names if name not in keys]
    if has_mask([table[name] for name in columns]):
        return Frame([table[name] for name in columns], columns, [], keys)  # for Rule to refuse
    values = np.transpose([np.asarray(table[name]) for name in columns])
    if values.dtype.kind in "SU":  # one column of text must not turn the numbers into text too
        values = np.transpose([np.asarray(table[name]).astype(object) for name in columns])
    if not keys:
        return Frame(values, columns, list(range(len(values))), [None])
    parts = [np.asarray(table[key]).tolist() for key in keys]
    return Frame(values, columns, list(zip(*parts)) if keys[1:] else parts[0], keys)


def _column_names(table: Any) -> list[Any]:
    """The names that Arrow, Astropy, polars or a structured array gives to its columns."""
    if not hasattr(table, "__array__"):
        return []
    for attribute in ("column_names", "colnames", "columns"):
        if hasattr(table, attribute):
            return list(getattr(table, attribute))
    return list(getattr(getattr(table, "dtype", None), "names", None) or [])


def _keys(names: list[Any]) -> list[Any]:
    """The column of neighbourhoods, or else the columns that are named after offsets."""
    keys = [x for x in names if re.fullmatch(r"neighbou?rhoods?", str(x).strip(), re.I)]
    return keys[:1] or [x for x in names if offset_named(str(x)) is not None]


def offsets(frame: Frame) -> list[Any] | None:
    """The offsets, if the labels' columns are named as a rule file names them."""
    found = [offset_named(str(name)) for name in frame.keys]
    return None if None in found else found


def in_table_order(frame: Frame, array: Array, width: int) -> Array:
    """Sort ``array``, the values of ``frame``, by neighbourhood and by state.

    Labels that leave the order in doubt only bring a warning, since the positions may be right.
    """
    try:
        array = array[_row_order(frame, width)][:, _column_order(frame.columns)]
    except ValueError as doubt:
        warnings.warn(str(doubt), stacklevel=3)
        return array
    unlabelled = frame.keys == [None] and _numbered(frame.labels)
    if unlabelled and all(re.fullmatch(r"p\d+", str(name).strip()) for name in frame.columns):
        warnings.warn(
            "the table has no neighbourhood labels, so its first row was taken to be for all "
            f"zeros, but write_rule writes the highest neighbourhood first. {_KEEP}; "
            "or, if all zeros does come first, pass table.to_numpy()",
            stacklevel=3,
        )
    return array


def _column_order(names: list[Any]) -> list[int]:
    places = list(range(len(names)))
    named = {i: int(m[0]) for i in places if (m := re.search(r"\d+", str(names[i])))}
    states = list(named.values())
    if sorted(states) == places and all(_STATE.fullmatch(str(name).strip()) for name in names):
        return sorted(places, key=states.__getitem__)
    if states == list(named) or (len(states) == len(names) and _numbered(states)):
        return places
    raise ValueError(
        f"cannot tell which state each of the columns {names} is for; "
        f"name them p0, p1, ... {_BY_POSITION}"
    )


def _row_order(frame: Frame, width: int) -> list[int]:
    labels, states = frame.labels, len(frame.columns)
    places = list(range(len(labels)))
    integers = all(isinstance(x, Integral) for x in labels)
    if _numbered(labels):
        return places
    if integers and frame.keys == [None] and sorted(labels) == places:
        raise ValueError(
            "the table's index holds row numbers out of order, so either they or the positions "
            f"may be meant. {_KEEP}. {_BY_POSITION}"
        )
    rows = [_row(x, states, width) for x in labels]
    if labels == frame.columns and set(rows) == {None}:
        return _column_order(labels)  # radius 0, with the same names for the states both ways
    found: dict[int, int] = {}
    for place, row in enumerate(rows):
        if row is None or found.setdefault(row, place) != place:
            fault = "is not a neighbourhood of this rule" if row is None else "is repeated"
            raise ValueError(
                f"the table's row label {labels[place]!r} {fault}; label each row with its own "
                f"neighbourhood, such as {' '.join('0' * width)!r}. {_BY_POSITION}"
            )
    return [found[row] for row in places]


def _numbered(labels: list[Any]) -> bool:
    """Whether the labels are integers that count up by one."""
    integers = all(isinstance(x, Integral) for x in labels)
    return integers and labels == list(range(labels[0], labels[0] + len(labels)))


def _row(label: Any, states: int, width: int) -> int | None:
    """The row of a neighbourhood written as "011", "0 1 1", (0, 1, 1) or the integer 11."""
    text = " ".join(
        str(x).removesuffix(".0") for x in (label if isinstance(label, tuple) else [label])
    )
    cells = re.split(r"[ ,]+", text.strip(" ()[]{}"))
    if not all(cell.isdecimal() for cell in cells):
        return None
    if len(cells) == 1 and states <= 10:
        cells = list(cells[0].zfill(width))
    if len(cells) != width or max(map(int, cells)) >= states:
        return None
    return sum(int(cell) * states**place for place, cell in enumerate(reversed(cells)))
