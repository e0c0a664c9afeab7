"""Noticing that a function has drawn random numbers, without calling it again."""

import pickle
import random
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from inspect import getclosurevars, isfunction, ismethoddescriptor
from itertools import islice
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

MAX_OBJECTS, MAX_ITEMS = 5000, 100  # how far to look for generators
MAKERS = {"default_rng", "RandomState", "Random"}


def watch(f: Callable[..., Any]) -> Callable[[], bool]:
    """Return a test of whether ``f`` makes a generator, or one within its reach has moved."""
    objects = _within_reach(f)
    functions = [item for item in objects if isinstance(item, FunctionType)]
    # Only f's own module counts: a library may name a generator that this call never uses.
    own = (g for g in functions if g.__globals__ is functions[0].__globals__)
    makes_one = any(MAKERS.intersection(_names(g.__code__)) for g in own)

    def states() -> list[bytes]:
        shared = random.getstate(), np.random.get_state(legacy=False)  # noqa: NPY002
        return [pickle.dumps(state) for state in (*shared, *map(_state, objects))]

    before = states()
    return lambda: makes_one or states() != before


def _state(item: Any) -> Any:
    """The state of a generator, or None for anything else."""
    if isinstance(item, np.random.Generator):
        return item.bit_generator.state
    if isinstance(item, np.random.RandomState):
        return item.get_state(legacy=False)
    return item.getstate() if type(item) is random.Random else None


def _within_reach(f: Callable[..., Any]) -> list[Any]:
    """``f``, what it refers to, what that refers to, and so on."""
    queue: list[Any] = [f]
    seen = {id(f)}
    for item in queue:
        with suppress(Exception):  # an object that resists inspection is no reason to fail
            for part in _parts(item):
                if id(part) not in seen and len(queue) < MAX_OBJECTS:
                    seen.add(id(part))
                    queue.append(part)
    return queue


def _names(code: CodeType) -> list[str]:
    """The names in some code, with those in its comprehensions and inner functions."""
    inner = (name for c in code.co_consts if isinstance(c, CodeType) for name in _names(c))
    return [*code.co_names, *inner]


def _parts(item: Any) -> list[Any]:
    if isinstance(item, FunctionType):
        defaults = *(item.__defaults__ or ()), *(item.__kwdefaults__ or {}).values()
        named = map(item.__globals__.get, _names(item.__code__))
        return [*getclosurevars(item).nonlocals.values(), *named, *defaults]
    if isinstance(item, partial):
        return [item.func, *item.args, *item.keywords.values()]
    if isinstance(item, MethodType):
        return [item.__self__, item.__func__]
    if isinstance(item, dict | list | tuple) and not callable(item):
        # Only the first few, so that a large table does not use up the search.
        return list(islice(item.values() if isinstance(item, dict) else item, MAX_ITEMS))
    if isinstance(item, type):
        values = (v for c in item.__mro__ for k, v in vars(c).items() if not k.startswith("__"))
        return [v for v in values if not (isfunction(v) or ismethoddescriptor(v))]
    if isinstance(item, ModuleType):
        return []
    call = [type(item).__call__] if callable(item) else []
    attributes = getattr(item, "__dict__", {}).values()
    return [getattr(item, "__self__", None), *call, *attributes, type(item)]
