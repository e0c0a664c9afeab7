"""Runs inside the kernel. It watches the notebook's cells, and puts a step through a hidden test.

The student's code, the model's and the test each have their own names, so none upsets another.
"""

import builtins
import contextlib
import functools
import inspect
import os
import random
import sys
import textwrap
import traceback
from collections.abc import Callable
from typing import Any, cast
from unittest.mock import patch

import numpy as np
from IPython.core.getipython import get_ipython

import scalib
from scalib.selfcheck import _changed, _holds_integers

from . import BLANK, MISSING, earlier

Function = Callable[..., Any]


class Refused(BaseException):
    """Its message is fit for the feedback. An answer's `except Exception` does not catch it."""


def no_input(*_: Any) -> None:
    raise Refused("calls `input()`, and nobody is there to type")


def leave(*_: Any) -> None:
    raise Refused("calls `exit()`")


def ignore(*_: Any, **__: Any) -> None:
    pass


def reseed() -> None:
    """Make chance repeat, also in a generator that is given no seed."""
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    vars(np.random.bit_generator)["randbits"] = random.Random(0).getrandbits


class Examiner:
    """`names` gives the function of each step, by its letter, and `model` the lab's own cells."""

    def __init__(
        self, names: dict[str, str], model: list[str], off_limits: list[str], old_checks: bool
    ) -> None:
        self.shell = cast(Any, get_ipython())
        self.student: dict[str, Any] = self.shell.user_ns
        self.names, self.old_checks, self.work = names, old_checks, os.getcwd()
        self.defined: dict[str, Any] = {}
        self.checked: dict[str, tuple[Function, dict[str, Any]]] = {}
        self.errors: list[BaseException] = []
        self.testing = self.borrowed = self.story = False
        self.take_over_the_shell()
        for name in off_limits:
            self.disable(name)
        self.model: dict[str, Any] = {}
        for cell in model:
            self.model["ready"] = ignore
            exec(self.shell.transform_cell(cell), self.model)
        self.student.update(np=np, scalib=scalib)
        vars(builtins)["_examiner"] = self

    def take_over_the_shell(self) -> None:
        shell, run_code = self.shell, self.shell.run_code

        async def go_on(*arguments: Any, **options: Any) -> bool:
            """A line that needs the story, which is skipped, must not cost the rest of its cell."""
            failed = await run_code(*arguments, **options)
            return failed and any(isinstance(error, KeyboardInterrupt) for error in self.errors)

        def record(*_: Any, **__: Any) -> None:
            if error := sys.exception():
                self.errors.append(error)

        shell.run_code = go_on
        shell.showtraceback = shell.showsyntaxerror = shell.showindentationerror = record
        shell.system = ignore  # so that `%pip` and `!pip` leave the lecturer's Python alone
        shell.events.register("pre_run_cell", self.before_cell)
        # Endless output would swamp the grader.
        sys.stdout = sys.stderr = open(os.devnull, "w", errors="replace")  # noqa: SIM115
        shell.display_pub.publish = ignore
        shell.ast_node_interactivity = "none"

    def disable(self, name: str) -> None:
        """Refuse calls to a function under any of its names, except the library's own calls."""
        *path, last = name.removeprefix("scalib.").split(".")
        owner = functools.reduce(getattr, path, scalib)
        function: Function = getattr(owner, last)

        @functools.wraps(function)
        def guard(*args: Any, **kwargs: Any) -> Any:
            caller = sys._getframe(1).f_globals.get("__name__", "")
            if self.testing and not caller.startswith("scalib."):
                raise Refused(f"calls the library's `{name}`, which is off limits in this lab")
            return function(*args, **kwargs)

        modules = [module for key, module in sys.modules.items() if key.startswith("scalib")]
        for holder in (owner, *modules):
            if vars(holder).get(last) is function:
                setattr(holder, last, guard)

    def failed_checks(self) -> list[str]:
        """The steps in which the visible check rejects the model answer."""
        return [letter for letter in self.names if letter not in self.model["passed"]]

    def before_cell(self, _: Any) -> None:
        reseed()
        self.checked, self.errors = {}, []
        self.defined = {letter: self.student.get(name) for letter, name in self.names.items()}
        code = getattr(self.student.get("check"), "__code__", None)
        if "check" not in self.student or (code and "passed" in code.co_names):
            self.student["check"] = self.check  # a helper of the student's may have this name
        self.student.update(ready=lambda steps: self.story, exit=leave, quit=leave)
        self.student.setdefault("input", no_input)

    def check(self, step: str, function: Function) -> None:
        """In place of the lab's check: keep the function, and what each name means just now."""
        if step in self.names and callable(function):
            self.checked[step] = function, dict(self.student)

    def news(self) -> dict[str, Any]:
        """The steps that the last cell has checked or defined, and what went wrong in it."""
        offers = [(letter, True) for letter in self.checked]
        for letter, name in self.names.items():
            function = self.student.get(name)
            known = [self.defined.get(letter), self.checked.get(letter, [None])[0]]
            if callable(function) and all(function is not other for other in known):
                offers.append((letter, False))
        return {
            "offers": offers,
            "cause": self.cause(self.errors[0]) if self.errors else "",
            "lacks": missing_modules(self.errors),
        }

    def test(
        self, letter: str, source: str, as_checked: bool, borrow: bool, last: bool
    ) -> dict[str, Any]:
        """Run one hidden test. With `borrow`, the earlier steps are the model's."""
        name = self.names[letter]
        function, meanings = self.student.get(name), self.student
        if as_checked and letter in self.checked:
            function, meanings = self.checked[letter]
        lent = {self.names[x]: self.lend(x) for x in self.names if borrow and x < letter}
        errors: list[BaseException] = []
        self.testing, self.borrowed = True, False
        reseed()
        try:
            if not callable(function):
                raise Refused(MISSING)
            home = getattr(inspect.unwrap(function), "__globals__", {})  # or a student's module
            with patch.dict(self.student, meanings | lent, clear=True), patch.dict(home, lent):
                watched = self.watched(letter, function, last)
                exec(source, {"np": np, "scalib": scalib, name: watched})
        except BaseException as error:
            errors.append(error)
        self.testing = False
        return {
            "passed": not errors,
            "cause": self.test_cause(errors[0]) if errors else "",
            "borrowed": self.borrowed,
            "lacks": missing_modules([error.__cause__ for error in errors]),
        }

    def lend(self, letter: str) -> Function:
        """The model's step. Like a student's, it takes a tuple where its check gives an array."""
        kinds = [type(x) for x in self.model["CHECKS"][letter].cases[0][0]]

        def call(*arguments: Any, **options: Any) -> Any:
            self.borrowed = True
            given = [
                np.asarray(x) if kind is np.ndarray else x for x, kind in zip(arguments, kinds)
            ]
            return self.model[self.names[letter]](*given, *arguments[len(kinds) :], **options)

        return call

    def watched(self, letter: str, function: Function, last: bool) -> Function:
        """Call an answer as the visible check does: on copies, reading its result as numbers.

        What that check asks of an answer's form is charged for once, in the step's `last` test.
        """
        check, answer = self.model["CHECKS"][letter], function
        if self.old_checks:
            answer = earlier.forgiven(function, self.model[self.names[letter]])

        def call(*arguments: Any) -> Any:
            given = earlier.copies(arguments)
            try:
                result = answer(*given)
            except (Exception, SystemExit) as error:
                raise Refused(self.cause(error)) from error
            if result is None or result is ...:
                raise Refused(BLANK if does_nothing(function) else "returns nothing")
            if last and check.keep_input and _changed(arguments, given):
                raise Refused("changes its input, and should work on a copy")
            if last and check.integers and not _holds_integers(result):
                raise Refused("returns floats or booleans, where the step asks for integers")
            with contextlib.suppress(TypeError, ValueError):
                return np.array(result, float)
            return result

        return call

    def test_cause(self, error: BaseException) -> str:
        if isinstance(error, Refused):
            return str(error)
        if isinstance(error, AssertionError):
            return ""
        return "returns the wrong kind of value, or the wrong shape"

    def cause(self, error: BaseException) -> str:
        """What the student's code did. The message is left out: it may quote hidden values."""
        if isinstance(error, Refused):
            return str(error)
        if isinstance(error, SystemExit):
            return "calls `exit()`"
        if isinstance(error, MemoryError):
            return "used too much memory"
        if isinstance(error, SyntaxError):
            return f"has a syntax error in line {error.lineno} of its cell"
        kind = next(kind for kind in type(error).__mro__ if hasattr(builtins, kind.__name__))
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.line for frame in frames if frame.filename.startswith(self.work)]
        if not (lines and lines[-1]):
            return f"raised {kind.__name__}"
        return f"raised {kind.__name__} in `{textwrap.shorten(lines[-1], 100, placeholder=' ...')}`"


def does_nothing(function: Function) -> bool:
    code = getattr(function, "__code__", None)
    return code is not None and len(code.co_code) <= 8  # four instructions, which return None


def missing_modules(errors: list[Any]) -> list[str]:
    return [e.name.split(".")[0] for e in errors if isinstance(e, ModuleNotFoundError) and e.name]
