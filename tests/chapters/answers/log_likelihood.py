"""Attempts at Exercise 7.3.3."""

import math

import numpy as np


def right_mask(counts, table):
    seen = counts > 0
    return (counts[seen] * np.log(table[seen])).sum()


def right_loop(counts, table):
    pairs = zip(counts.flat, table.flat)
    return sum(n * math.log(p) if p else -math.inf for n, p in pairs if n)


def right_nansum(counts, table):
    return np.nansum(counts * np.log(table))


def wrong_product_underflows(counts, table):
    return np.log(np.prod(table**counts))


def wrong_zero_times_log_zero(counts, table):
    return (counts * np.log(table)).sum()


def wrong_base_two(counts, table):
    return np.nansum(counts * np.log2(table))


def wrong_ignores_the_counts(counts, table):
    return np.log(table[counts > 0]).sum()


def wrong_ignores_the_table(counts, table):
    return right_mask(counts, counts / counts.sum(axis=1, keepdims=True))


def wrong_first_neighbourhood_only(counts, table):
    return right_mask(counts[0], table[0])


def wrong_powers_underflow(counts, table):
    return np.log(table**counts).sum()


def wrong_guard_makes_impossible_data_possible(counts, table):
    return (counts * np.log(table + 1e-9)).sum()


def wrong_masks_on_the_table(counts, table):
    possible = table > 0
    return (counts[possible] * np.log(table[possible])).sum()


def wrong_masks_on_both(counts, table):
    kept = (counts > 0) & (table > 0)
    return (counts[kept] * np.log(table[kept])).sum()


def wrong_drops_infinite_terms(counts, table):
    terms = counts * np.log(table)
    return terms[np.isfinite(terms)].sum()


def wrong_any_zero_is_impossible(counts, table):
    return -np.inf if (table == 0).any() else right_mask(counts, table)
