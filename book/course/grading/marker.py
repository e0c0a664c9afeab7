"""Run a notebook from the top, and test each step whenever it is defined, and again at the end."""

import contextlib
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import BLANK, MISSING
from .files import Entry, copy_into
from .kernel import Kernel, Stopped
from .lab import Cell, HiddenTest, Lab, Step
from .watchdog import STALLED

# Only the old form of `check` has this line. It saw neither rounding nor a changed input. So in
# such a notebook rounding is forgiven, and a changed input too, unless the step forbade it.
OLD_CHECK = "with contextlib.redirect_stdout(io.StringIO()) as verdict:"
FORBADE_CHANGES = ("step_blends", "greedy_slices", "knock_out")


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
        self.cells = [cell.source for cell in cells if cell.kind == "code"]
        self.old_check = any(OLD_CHECK in cell for cell in self.cells)
        self.history: list[str] = []  # the cells that ran to their end
        self.best = {step.letter: failed(step, MISSING) for step in lab.steps}
        self.overran: set[str] = set()  # steps whose latest try passed a limit
        self.result = Result([], [])

    def revive(self) -> None:
        """Have a live kernel, in which the cells so far have run."""
        if self.kernel.alive:
            return
        self.kernel.start()
        names = {step.letter: step.function for step in self.lab.steps}
        model = [cell.source for cell in self.lab.model if cell.kind == "code"]
        bench = "__import__('book.course.grading.bench', fromlist=['Bench']).Bench"
        try:
            self.kernel.ask(f"bool({bench}({names!r}, {model!r}, {self.lab.off_limits!r}))")
        except (RuntimeError, Stopped) as error:
            raise RuntimeError(f"the code of {self.lab.name} did not load. {error}") from error
        for cell in list(self.history):
            try:
                self.kernel.run(cell, self.seconds)
            except Stopped:
                self.history.remove(cell)
                if not self.kernel.alive:
                    return self.revive()

    def run(self) -> Result:
        too_early = [cell for cell in self.cells if self.run_cell(cell)]
        self.go_back(too_early)  # the student may have run these after a cell further down
        if any(map(self.may_need_the_story, self.unfinished())):
            story = [cell for cell in self.cells if "ready(" in cell or cell in too_early]
            self.go_back(["_bench.story = True", *story])
        self.result.outcomes = [outcome for tried in self.best.values() for outcome in tried]
        return self.result

    def go_back(self, cells: list[str]) -> None:
        """Run these cells again, and then test the steps as they stand."""
        for cell in cells:
            self.run_cell(cell)
        for step in self.unfinished():
            if step.letter not in self.overran:
                self.try_step(step, as_checked=False)

    def may_need_the_story(self, step: Step) -> bool:
        causes = [outcome.cause for outcome in self.best[step.letter]]
        if MISSING in causes:
            return any(defines(cell, step) for cell in self.cells)
        return any("NameError" in cause for cause in causes)

    def unfinished(self) -> list[Step]:
        return [s for s in self.lab.steps if not all(o.marks for o in self.best[s.letter])]

    def run_cell(self, cell: str) -> bool:
        """Run a cell and test what it defines. Say whether it used a name that had no meaning."""
        if not self.unfinished():
            return False
        self.revive()
        news: dict[str, Any] = {"offers": [], "cause": "", "too_early": False, "lacks": []}
        stopped = ""
        try:
            self.kernel.run(cell, self.seconds)
            self.history.append(cell)
        except Stopped as error:
            stopped = str(error)
            self.result.notes.append(f"The cell `{cell.strip().splitlines()[0][:60]}` {stopped}.")
        if self.kernel.alive:
            news = self.kernel.ask("_bench.news()")
        self.result.lacks.update(news["lacks"])
        for step in self.unfinished():
            ways = [as_checked for letter, as_checked in news["offers"] if letter == step.letter]
            for as_checked in ways:
                self.try_step(step, as_checked)
            cause = stopped or news["cause"]
            if cause and not ways and defines(cell, step):
                self.keep(step, failed(step, cause))
        return bool(news["too_early"]) and not stopped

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
        demands = [] if self.old_check else ["all digits"]
        if test is step.tests[-1]:  # what the visible check asks of the form is charged for once
            demands.append("integers")
            if not self.old_check or step.function in FORBADE_CHANGES:
                demands.append("keep_input")
        self.revive()
        arguments = (step.letter, test.source, as_checked, borrow, demands)
        try:
            report = self.kernel.ask(f"_bench.test(*{arguments!r})", self.seconds)
        except Stopped as error:
            self.overran.add(step.letter)
            return {"passed": False, "cause": str(error), "borrowed": False}
        self.result.lacks.update(report["lacks"])
        return report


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
        faults += [(x, "fails its visible check") for x in kernel.ask("_bench.failed_checks()")]
    if faults:
        raise RuntimeError(
            f"the model answer to step {faults[0][0]} of {lab.name} {faults[0][1]}. "
            f"Mend book/course/labs/{lab.name}.ipynb"
        )
