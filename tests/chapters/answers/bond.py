"""Attempts at Exercise 7.2.3."""

import scalib


def domany_kinzel(p1, p2, parents=(0, 1)):
    def odds(cells):
        wet = (0, p1, p2)[sum(cells[i] for i in parents)]
        return 1 - wet, wet

    return scalib.Rule.from_function(odds)


def right_domany_kinzel(q):
    return domany_kinzel(q, 2 * q - q * q)


def right_from_function(q):
    def odds(cells):
        dry = (1 - q) ** (cells[0] + cells[1])
        return dry, 1 - dry

    return scalib.Rule.from_function(odds)


def right_mixture(q):
    """Both links are open, or only the left one, or only the cell's own, or neither."""
    weights = [q * q, q * (1 - q), q * (1 - q), (1 - q) ** 2]
    return scalib.mixture(map(scalib.eca, (252, 240, 204, 0)), weights)


def wrong_site_percolation(q):
    return domany_kinzel(q, q)


def wrong_needs_both_links(q):
    return domany_kinzel(q, q * q)


def wrong_adds_the_chances(q):
    return domany_kinzel(q, min(1, 2 * q))


def wrong_exactly_one_link(q):
    return domany_kinzel(q, 2 * q * (1 - q))


def wrong_parents(q):
    return domany_kinzel(q, 2 * q - q * q, parents=(0, 2))


def wrong_wet_listed_first(q):
    return scalib.Rule(right_domany_kinzel(q).table[:, ::-1])
