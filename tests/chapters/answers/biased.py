import numpy as np

import scalib


def right_by_columns(rule, down, up):
    one = np.where(rule.table[:, 1], 1 - down, up)
    return scalib.Rule(np.column_stack([1 - one, one]), offsets=rule.offsets)


def right_by_rows(rule, down, up):
    rows = [(down, 1 - down) if one else (1 - up, up) for _, one in rule.table]
    return scalib.Rule(rows, rule.offsets)


def wrong_swapped(rule, down, up):
    return right_by_rows(rule, up, down)


def wrong_loses_the_offsets(rule, down, up):
    return scalib.Rule(right_by_rows(rule, down, up).table)


def wrong_columns_swapped(rule, down, up):
    return scalib.Rule(right_by_rows(rule, down, up).table[:, ::-1], rule.offsets)


def wrong_ignores_the_table(rule, down, up):
    return right_by_rows(scalib.Rule(scalib.eca(232).table, rule.offsets), down, up)


def wrong_always_a_vote(rule, down, up):
    cells = len(rule.offsets)
    vote = scalib.Rule.from_function(lambda x: int(2 * sum(x) > cells), offsets=rule.offsets)
    return right_by_rows(vote, down, up)


def wrong_only_eight_tiles(rule, down, up):
    rows = [(down, 1 - down) if rule.table[k, 1] else (1 - up, up) for k in range(8)]
    return scalib.Rule(rows, rule.offsets)
