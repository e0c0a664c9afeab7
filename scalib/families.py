"""Stochastic mixtures, and the paper's three kinds of rule."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from ._support.arrays import numbers
from ._support.checks import Array, Probability, complement, probability
from ._support.distributions import stochastic
from .lattice import Offsets, centred
from .rules import Rule, check_rule, eca, table_rows


def mixture(rules: Iterable[Rule], weights: Any) -> Rule:
    """The SCA in which every cell, at every step, draws which of ``rules`` to follow (Fact 1).

    See section 4.3.

    Parameters
    ----------
    rules
        Rules with the same number of states. The mixture sees every cell that one of them sees:
        in the order of the first rule that sees them all, or else in increasing order.
    weights : array_like, shape (q,)
        The probability of each rule. Fractions give an exact table.
    """
    rules, shares = checked_mixture(rules, weights)
    offsets, table = joint_offsets(rules), 0 * shares[0]
    for share, rule in zip(shares, rules):
        entries = rule.entries if shares.dtype == object else rule.table
        if shares.dtype == object and rule.is_deterministic:
            entries = rule.table.astype(int).astype(object)  # which a Fraction keeps exact
        table = table + entries[rows_within(rule, offsets)] * share
    # Where all the rules agree, the weights' round-off must not leave 0.9999999999999999.
    certain = (table != 0) & ((table != 0).sum(axis=1, keepdims=True) == 1)
    table[certain] = type(shares[0])(1)
    return Rule(table, offsets)


def checked_mixture(rules: Iterable[Rule], weights: Any) -> tuple[list[Rule], Array]:
    """Check that rules can be mixed with these weights, and return both."""
    if not isinstance(rules, Iterable):
        raise TypeError(f"rules must be a list of rules, not a single {type(rules).__name__}")
    rules = list(rules)
    shares = numbers(weights, "weights")
    if not rules or shares.shape != (len(rules),):
        raise ValueError(
            "a mixture needs at least one rule and one weight for each; "
            f"got {len(rules)} rules and weights of shape {shares.shape}"
        )
    shares = stochastic(shares[None], "weights", lambda _: "weights")[0]
    for position, rule in enumerate(rules):
        check_rule(rule, f"rules[{position}]")
        if rule.states != rules[0].states:
            raise ValueError(
                f"rules[{position}] has {rule.states} states and rules[0] has {rules[0].states}; "
                "mixed rules must share their states"
            )
    return rules, shares


def joint_offsets(rules: list[Rule]) -> Offsets:
    """The offsets of every cell that one of the rules sees."""
    on_grid = any(rule.dimension == 2 for rule in rules)
    if on_grid and any(rule.dimension == 1 and rule.radius for rule in rules):
        raise ValueError("rules on a line and on a grid cannot be mixed; give all of them pairs")
    seen = [((0, 0),) if on_grid and not rule.radius else rule.offsets for rule in rules]
    union = set().union(*seen)
    return next((x for x in seen if len(x) == len(union)), tuple(sorted(union)))


def rows_within(rule: Rule, offsets: Offsets) -> Array:
    """For each neighbourhood on more ``offsets``, the row of the rule's table that applies."""
    n, own = rule.states, rule.offsets if rule.radius or 0 in offsets else ((0, 0),)
    wider = np.arange(table_rows(n, len(offsets)))
    if own == offsets:
        return wider
    rows = np.zeros_like(wider)
    for offset in own:
        rows = rows * n + wider // n ** (len(offsets) - 1 - offsets.index(offset)) % n
    return rows


def widened(rule: Rule) -> Rule:
    """The same rule on a line, with a table for all the offsets from -r to r."""
    offsets = centred(rule.radius)
    return rule if rule.offsets == offsets else Rule(rule.table[rows_within(rule, offsets)])


def asynchronous(rule: Rule, alpha: Probability) -> Rule:
    """Each cell follows ``rule`` with probability ``alpha``, and otherwise keeps its state.

    See section 5.1.
    """
    check_rule(rule)
    alpha = probability(alpha, "alpha")
    return mixture([rule, _identity(rule.states)], [alpha, complement(alpha)])


@lru_cache(maxsize=1)  # a sweep asks for the same one at every rate
def _identity(states: int) -> Rule:
    return Rule(np.eye(states))


def traffic_majority(eta: Probability) -> Rule:
    """Fatès's density classifier C3: ECA 232 with probability ``eta``, and otherwise ECA 184.

    See section 5.2.
    """
    eta = probability(eta, "eta")
    return mixture([eca(184), eca(232)], [complement(eta), eta])


def totalistic(p1: Probability, p2: Probability) -> Rule:
    """The binary rule that gives 1 with probability 0, p1, p2, 1 when it sees 0, 1, 2, 3 ones.

    See section 5.3.
    """
    p1, p2 = probability(p1, "p1"), probability(p2, "p2")
    by_ones = [(1, 0), (complement(p1), p1), (complement(p2), p2), (0, 1)]
    return Rule([by_ones[row.bit_count()] for row in range(8)])
