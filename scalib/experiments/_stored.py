"""Results of the book's slow cells, kept with a fingerprint of the code and data behind them."""

import dis
import hashlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .._support.checks import Array
from ..rules import Rule, is_centred

FOLDER = Path(__file__).parent / "data"
LARGE, DECIMALS = 20_000, 6  # more floats than this are rounded, to keep the download small


def stored(compute: Callable[[], Array]) -> Array:
    """Return ``compute()``, from the book's stored copy if there is one, and print which.

    A copy is used only if the function's text, and every variable and function of the notebook
    that it names, are as they were in the book. Large results are rounded to six decimals.
    To compute afresh, write ``compute()`` in place of ``stored(compute)``.

    See section 5.1.
    """
    if not callable(compute):
        raise TypeError("stored takes a function, not its result: write stored(f), not stored(f())")
    name = getattr(compute, "__name__", "the function")
    if path := path_for(compute):
        # Readers still hold edited notebooks of earlier editions, which ask for their own results.
        for place in (path, FOLDER / "earlier" / path.name):
            if place.exists():
                print(f"Loaded a stored result. To compute it here, call {name}().")
                return load(place)
    print(f"Computing {name}(): no stored result matches this code and its inputs.", flush=True)
    return compute()


def path_for(compute: Callable[[], Array]) -> Path | None:
    """Where the result belongs, or None if we cannot tell what it depends on."""
    digest = hashlib.sha256()
    try:
        for part in _describe(compute, set()):
            digest.update(hashlib.sha256(part).digest())
        return FOLDER / f"{compute.__name__}-{digest.hexdigest()[:16]}.npz"
    except (TypeError, ValueError, OSError, AttributeError):
        return None


def _describe(value: Any, seen: set[FunctionType]) -> Iterator[bytes]:
    """Spell out a value, in the same way on every platform and version of Python."""
    if value is None or isinstance(value, str | int | float | range):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biuf":
        # NumPy's default integer has 32 bits in a browser, and 64 elsewhere.
        wide = value.dtype.kind == "i" and value.itemsize >= 4
        array = np.asarray(value, np.int64 if wide else None)
        yield from (f"{array.dtype} {array.shape}".encode(), array.tobytes())
    elif isinstance(value, Rule):
        yield from _describe(
            ("Rule", value.table, *(() if is_centred(value) else value.offsets)), seen
        )
    elif isinstance(value, list | tuple | dict):
        yield f"{type(value).__name__} {len(value)}".encode()
        for item in value.items() if isinstance(value, dict) else value:
            yield from _describe(item, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__.encode()
    elif not isinstance(value, FunctionType) or value.__closure__:
        raise TypeError(f"cannot describe {type(value)}")
    elif str(value.__module__).startswith("scalib.") or value in seen:
        yield value.__name__.encode()
    else:
        seen.add(value)
        yield inspect.getsource(value).strip().encode()
        names = sorted(_names(value.__code__) & value.__globals__.keys())
        used = {name: value.__globals__[name] for name in names}
        yield from _describe((value.__defaults__, value.__kwdefaults__, used), seen)


def _names(code: CodeType) -> set[str]:
    """The global names that some code reads, with those of the functions inside it."""
    names = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
    return names.union(*(_names(c) for c in code.co_consts if isinstance(c, CodeType)))


def save(path: Path, result: Array) -> None:
    """Write an array. Of a large one, keep the distinct values and each entry's place in them."""
    if result.dtype.kind != "f" or result.size <= LARGE:
        np.savez_compressed(path, whole=result)
        return
    if not (abs(result) < 1e9).all():
        raise ValueError("a large result must be finite, and below 1e9 in size")
    values, places = np.unique(np.rint(result.ravel() * 10.0**DECIMALS), return_inverse=True)
    np.savez_compressed(path, shape=result.shape, values=_pack(values), places=_pack(places))


def load(path: Path) -> Array:
    """Read what `save` wrote."""
    with np.load(path) as file:
        if "whole" in file:
            return file["whole"]
        values = _unpack(file["values"]) / 10.0**DECIMALS
        return values[_unpack(file["places"])].reshape(file["shape"])


def _pack(integers: Array) -> Array:
    """Differences, with their lowest bytes first, then the next, and so on: these zip well."""
    gaps = np.diff(integers, prepend=0).astype(np.int64)
    folded = 2 * abs(gaps) + (gaps < 0)  # the sign goes in the lowest bit
    return folded.astype("<i8").view(np.uint8).reshape(-1, 8).T.copy()


def _unpack(planes: Array) -> Array:
    size, negative = np.divmod(planes.T.copy().view("<i8"), 2)
    return np.where(negative, -size, size).cumsum()
