"""Run a notebook from the top, and test each step whenever it is defined, and again at the end."""

import contextlib
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import BLANK, MISSING, earlier
from .files import Entry, copy_into
from .kernel import START_LIMIT, Kernel, Stopped
from .lab import Cell, HiddenTest, Lab, Step
from .watchdog import STALLED


@dataclass
class Outcome:
    step: Step
    test: HiddenTest
    marks: int
    cause: str


@dataclass
class Result:
    outcomes: list[Outcome]
    notes: list[str]
    lacks: set[str] = field(default_factory=set)  # modules that could not be imported

    @property
    def marks(self) -> int:
        return sum(outcome.marks for outcome in self.outcomes)


def merit(outcomes: list[Outcome]) -> tuple[int, bool, bool]:
    """Of two tries with equal marks, a real one tells the student more than a blank one."""
    causes = {outcome.cause for outcome in outcomes}
    return sum(outcome.marks for outcome in outcomes), causes != {MISSING}, causes != {BLANK}


class Marker:
    def __init__(self, kernel: Kernel, lab: Lab, cells: list[Cell], seconds: float) -> None:
        self.kernel, self.lab, self.seconds = kernel, lab, seconds
        self.cells = code_of(cells)
        self.history: list[str] = []  # the cells that ran to their end
        self.best = {step.letter: failed(step, MISSING) for step in lab.steps}
        self.overran: set[str] = set()  # steps whose latest try passed a limit
        self.met_unknown_name = False
        self.result = Result([], [])

    def run(self) -> Result:
        self.run_from_the_top(self.cells)
        if self.met_unknown_name:  # the student may have had it from the story, or a later cell
            self.run_from_the_top(["_examiner.story = True", *self.history])
        self.result.outcomes = [outcome for tried in self.best.values() for outcome in tried]
        return self.result

    def run_from_the_top(self, cells: list[str]) -> None:
        for cell in cells:
            if self.unfinished():
                self.run_cell(cell)
        for step in self.unfinished():
            if step.letter not in self.overran:
                self.try_step(step, as_checked=False)

    def unfinished(self) -> list[Step]:
        return [s for s in self.lab.steps if not all(o.marks for o in self.best[s.letter])]

    def run_cell(self, cell: str) -> None:
        """Run a cell, and test the steps that it defines or checks."""
        self.revive()
        stopped = ""
        try:
            self.kernel.run(cell, self.seconds)
            self.history.append(cell)
        except Stopped as error:
            stopped = str(error)
            self.result.notes.append(f"The cell `{cell.strip().splitlines()[0][:60]}` {stopped}.")
        news = self.ask("news()") if self.kernel.alive else {"offers": []}
        for step in self.unfinished():
            ways = [as_checked for letter, as_checked in news["offers"] if letter == step.letter]
            for as_checked in ways:
                self.try_step(step, as_checked)
            cause = stopped or news["cause"]
            if cause and not ways and defines(cell, step):
                self.keep(step, failed(step, cause))

    def keep(self, step: Step, outcomes: list[Outcome]) -> None:
        self.best[step.letter] = max(outcomes, self.best[step.letter], key=merit)

    def try_step(self, step: Step, as_checked: bool) -> None:
        self.overran.discard(step.letter)
        self.keep(step, [self.outcome(step, test, as_checked) for test in step.tests])

    def outcome(self, step: Step, test: HiddenTest, as_checked: bool) -> Outcome:
        """A test may pass with the model's earlier steps, or else with the student's own."""
        report = self.attempt(step, test, as_checked, borrow=True)
        if report["cause"] == STALLED:  # that may be the machine's fault
            report = self.attempt(step, test, as_checked, borrow=True)
        passed = report["passed"]
        if not passed and report["borrowed"]:
            passed = self.attempt(step, test, as_checked, borrow=False)["passed"]
        if passed:
            return Outcome(step, test, test.marks, "")
        return Outcome(step, test, 0, report["cause"])

    def attempt(self, step: Step, test: HiddenTest, as_checked: bool, borrow: bool) -> Any:
        self.revive()
        arguments = (step.letter, test.source, as_checked, borrow, test is step.tests[-1])
        try:
            return self.ask(f"test(*{arguments!r})", self.seconds)
        except Stopped as error:
            self.overran.add(step.letter)
            return {"passed": False, "cause": str(error), "borrowed": False}

    def ask(self, question: str, seconds: float = START_LIMIT) -> Any:
        """The examiner's report on a cell or a test, from which we note what was lacking."""
        report = self.kernel.ask(f"_examiner.{question}", seconds)
        self.result.lacks.update(report["lacks"])
        if "NameError" in report["cause"]:
            self.met_unknown_name = True
        return report

    def revive(self) -> None:
        """Have a live kernel, in which the cells so far have run."""
        if self.kernel.alive:
            return
        self.kernel.start()
        names = {step.letter: step.function for step in self.lab.steps}
        old_checks = earlier.has_old_checks(self.cells)
        arguments = names, code_of(self.lab.model), self.lab.off_limits, old_checks
        module = "__import__('book.course.grading.examiner', fromlist=['Examiner'])"
        try:
            self.kernel.ask(f"bool({module}.Examiner(*{arguments!r}))")
        except (RuntimeError, Stopped) as error:
            raise RuntimeError(f"the code of {self.lab.name} did not load. {error}") from error
        for cell in list(self.history):
            try:
                self.kernel.run(cell, self.seconds)
            except Stopped:
                self.history.remove(cell)
                if not self.kernel.alive:
                    return self.revive()


def code_of(cells: list[Cell]) -> list[str]:
    return [cell.source for cell in cells if cell.kind == "code"]


def defines(cell: str, step: Step) -> bool:
    return bool(re.search(rf"\bdef +{step.function}\b", cell))


def failed(step: Step, cause: str) -> list[Outcome]:
    return [Outcome(step, test, 0, cause) for test in step.tests]


@contextlib.contextmanager
def new_kernel(beside: list[Entry]) -> Iterator[Kernel]:
    with tempfile.TemporaryDirectory(prefix="sca-grade-", ignore_cleanup_errors=True) as scratch:
        work = Path(scratch).resolve()
        copy_into(work, beside)
        with contextlib.closing(Kernel(work)) as kernel:
            yield kernel


def mark(lab: Lab, cells: list[Cell], beside: list[Entry], seconds: float) -> Result:
    """`beside` holds the files that were handed in beside the notebook."""
    with new_kernel(beside) as kernel:
        return Marker(kernel, lab, cells, seconds).run()


def check_model(lab: Lab, seconds: float) -> None:
    """A test or a check that fails the model answer would fail the whole class."""
    with new_kernel([]) as kernel:
        marker = Marker(kernel, lab, lab.model, seconds)
        faults = [
            (o.step.letter, f'{o.cause or "gave a wrong result"} in the test "{o.test.purpose}"')
            for o in marker.run().outcomes
            if not o.marks
        ]
        marker.revive()
        for letter in kernel.ask("_examiner.failed_checks()"):
            faults.append((letter, "fails its visible check"))
    if faults:
        raise RuntimeError(
            f"the model answer to step {faults[0][0]} of {lab.name} {faults[0][1]}. "
            f"Mend book/course/labs/{lab.name}.ipynb"
        )
