"""From the arguments of a call that runs a rule to its lattice and its start."""

from typing import Any

from ..lattice import Boundary, Lattice
from ..rules import check_rule
from .checks import Array
from .configurations import as_initial


def check_line(rule: Any, method: str) -> None:
    """Refuse anything but a rule on a line, for a method that is one-dimensional."""
    check_rule(rule)
    if rule.dimension != 1:
        raise ValueError(
            f"{method} is one-dimensional, but this rule is for a grid; use sample, "
            "estimate_marginals or cca there"
        )


def set_up(rule: Any, initial: Any, boundary: Boundary) -> tuple[Lattice, Array]:
    """Check a run's arguments. Return its lattice, and each cell's state or probabilities."""
    check_rule(rule)
    shape, start = as_initial(initial, rule.states, rule.dimension)
    return Lattice(shape, rule.offsets, rule.states, boundary), start
