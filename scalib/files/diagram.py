"""Diagram files. Reading one takes four stages.

1. Decide the form, and cut the file into rows of entries: a .npy array, `_lists` or `_lines`.
2. In text, set aside the titles, the header and the columns that hold no cells: `_table`.
3. Turn each entry into a state.
4. Along the way, `_audit` looks for signs that the result is not what the file meant.
"""

import io
import re
from collections.abc import Iterable, Sequence
from numbers import Integral

import numpy as np

from .._support.checks import Array, check_memory, whole
from .._support.configurations import MAX_STATES, state_type
from . import _audit
from ._lines import line_rows, translate
from ._lists import is_nested, list_rows, unwrap
from ._table import Table
from ._text import Row, Source, digits_of, fault, reading, to_text

# How PNG, JPEG, GIF, TIFF, BMP, WebP and Netpbm files start.
_IMAGE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|GIF8.a|II\*\0|MM\0\*|BM....\0|RIFF....WEBP|P[1-6]\n(#.*\n)*\d+ \d+\n"
)


def read_diagram(
    path: Source,
    *,
    states: int | None = None,
    cells: int | None = None,
    columns: Sequence[int | str] | None = None,
    symbols: Sequence[str] | None = None,
    sheet: str | None = None,
) -> Array:
    """Load a run on a line, oldest row first, from a path or an open file, as (rows, M).

    The file holds a table, a string for each step, nested lists or a ``.npy`` array, as the
    appendix on file formats describes. A fault in it is a ValueError that names the line.

    ``states`` and ``cells``, the ring's size, are checked; ``cells`` also restores the zeros that a
    spreadsheet strips. ``columns`` picks the cells by name, or by position from 0. ``symbols``
    lists what stands for state 0, 1, ..., as in ``".#"``. ``sheet`` names a workbook's sheet.

    See section 7.3.
    """
    states = None if states is None else whole(states, "states", 2)
    cells = None if cells is None else whole(cells, "cells", 1)
    names = _state_names(symbols)
    columns = None if columns is None else _column_list(columns)
    with reading(path) as (data, remarks):
        if _IMAGE.match(data):
            raise ValueError("this is an image; load it with plt.imread, and turn pixels to states")
        if data.startswith(b"\x93NUMPY"):
            return _to_states(_array_rows(data, columns), names[:states], cells)
        text = to_text(data, sheet)
        # Symbols that are numbers could be steps too, so those wait until the cells are found.
        if not all(x.removeprefix("-").isdecimal() for x in names):
            text, names = translate(text, names), list(map(str, range(len(names))))
        rows, outside = _text_rows(unwrap(text), states, columns, remarks)
        if len(rows[0][1]) == 1 and cells != 1:  # a string for each step
            may_lack_zeros = symbols is None
            if may_lack_zeros and cells:
                rows = _pad(rows, cells, remarks)
            rows = _spell_out(rows)
            if may_lack_zeros and not cells:
                _check_widths(rows, None, "correct it, or pass cells= if leading zeros were lost")
        diagram = _to_states(rows, names[:states], cells)
        _audit.check_outside(outside, diagram, rows[0][0], remarks)
        if states is None:
            _audit.check_rows(diagram, [line for line, _ in rows])
        return diagram


def _state_names(symbols: Sequence[str] | None) -> list[str]:
    if symbols is None:
        return list(map(str, range(MAX_STATES)))
    in_order = isinstance(symbols, Iterable) and not isinstance(symbols, dict | set)
    names = list(map(str, symbols)) if in_order else []
    if not names or "" in names or len(set(names)) < len(names):
        raise ValueError("symbols must name each state once, in order and not empty, as in '.#'")
    return names


def _column_list(columns: Sequence[int | str]) -> list[int | str]:
    chosen = list(columns) if isinstance(columns, Iterable) else []
    if not chosen or any(type(x) is bool or not isinstance(x, str | Integral) for x in chosen):
        raise ValueError("columns= takes a list of names or positions, such as range(1, 9)")
    return chosen


def _array_rows(data: bytes, columns: Sequence[int | str] | None) -> list[Row]:
    try:
        array = np.load(file := io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header fails in many ways
        raise ValueError(f"unreadable array ({error}); save numbers with numpy.save") from None
    if array.ndim != 2 or not array.size or file.read(1) or columns is not None:
        raise ValueError("save one array of shape (steps, cells), and read it without columns=")
    return list(enumerate(array.astype(str).tolist(), 1))


def _text_rows(
    text: str, states: int | None, columns: Sequence[int | str] | None, remarks: list[str]
) -> tuple[list[Row], list[str]]:
    """Return the cells of each step, and the file's lines with the steps blanked out."""
    lines = text.split("\n")
    if lines[0].startswith("#Life"):
        raise fault(1, "a #Life file lists the live cells of a grid; give a row for each step")
    if is_nested(text):
        rows, around = list_rows(text)
        table, outside = Table(rows, states, remarks), around.split("\n")
    else:
        table = Table(line_rows(text), states, remarks)
        steps = set(table.lines)
        outside = ["" if number in steps else line for number, line in enumerate(lines, 1)]
        _audit.check_gaps(table, lines)
    if columns is not None:
        return table.rows(table.choose_cells(columns)), outside
    _audit.check_layout(table)
    cells = table.find_cells()
    _audit.check_names(table, cells)
    _audit.check_outer_cells(table, cells)
    _audit.check_brackets(table, cells, lines)
    for labels in table.columns[: cells[0]]:
        _audit.check_labels(table, labels)
    return table.rows(cells), outside


def _pad(rows: list[Row], cells: int, remarks: list[str]) -> list[Row]:
    """Restore the leading zeros that a spreadsheet strips from strings."""
    check_memory(8 * len(rows) * cells, f"rows of {cells} cells", "Check cells=.")
    short = [line for line, (text,) in rows if text.isdecimal() and len(text) < cells]
    zeros_kept = any(re.match(r"0\d", text) for _, (text,) in rows)
    if zeros_kept and rows[0][0] in short:
        return rows  # that number may be a title, and is refused for its length
    if short and (zeros_kept or all(len(text) == 1 for _, (text,) in rows)):
        remarks.append(f"line {short[0]}: a short number was padded with zeros; is it a step?")
    return [(line, [text.zfill(cells) if text.isdecimal() else text]) for line, (text,) in rows]


def _spell_out(rows: list[Row]) -> list[Row]:
    """Split steps that are one entry each, as "0110" or "0 1 1 0"."""
    steps = []
    for line, (text,) in rows:
        parts = re.split(r"(?<=[\d.eE])[ ,;]+", text)
        if len(parts) == 1 and not text.isdecimal():
            fix = "see symbols=, or give each state its own column (sheets round long numbers)"
            raise fault(line, f"{text[:40]!r} is not a row of digits; {fix}")
        steps.append((line, parts if parts[1:] else list(text)))
    return steps


def _check_widths(rows: list[Row], cells: int | None, fix: str) -> None:
    width = cells or len(rows[0][1])
    for line, row in rows:
        if len(row) != width:
            raise fault(line, f"the row has {len(row)} cells where {width} were expected; {fix}")


def _to_states(rows: list[Row], names: list[str], cells: int | None) -> Array:
    _check_widths(rows, cells, "correct it")
    number = {name: state for state, name in enumerate(names)}
    diagram = []
    for line, row in rows:
        diagram.append([number.get(digits_of(text) or text, -1) for text in row])
        if -1 in diagram[-1]:
            place = diagram[-1].index(-1)
            cause = f"cell {place + 1} is {repr(row[place][:40]) if row[place] else 'empty'}"
            raise fault(line, f"{cause}, not a state up to {names[-1]}; see symbols=, columns=")
    return np.array(diagram, state_type(max(map(max, diagram)) + 1))
