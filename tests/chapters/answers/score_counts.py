import numpy as np


def penalties(table):
    return ((table[:, None, :] - np.eye(table.shape[1])) ** 2).sum(axis=2)


def right_by_weights(table, counts):
    return np.average(penalties(table), weights=counts)


def right_by_algebra(table, counts):
    squares = (table**2).sum(axis=1, keepdims=True)
    return (counts * (1 - 2 * table + squares)).sum() / counts.sum()


def wrong_total(table, counts):
    return (counts * penalties(table)).sum()


def wrong_mean_of_keys(table, counts):
    return np.nanmean((counts * penalties(table)).sum(axis=1) / counts.sum(axis=1))


def wrong_against_frequencies(table, counts):
    return ((table - counts / counts.sum(axis=1, keepdims=True)) ** 2).sum(axis=1).mean()


def wrong_only_the_outcome(table, counts):
    return (counts * (1 - table) ** 2).sum() / counts.sum()


def wrong_two_states(table, counts):
    return 2 * wrong_only_the_outcome(table, counts)
