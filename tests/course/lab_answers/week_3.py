"""Other right answers to lab 3, and plausible mistakes. They run in the lab's namespace."""

# ruff: noqa: F821
import numpy as np


def right_mix_components_corners(weights, components, states):
    return sum(w * np.eye(states)[outputs] for w, outputs in zip(weights, components)).tolist()


def wrong_mix_components_overwrites(weights, components, states):
    table = np.zeros((len(components[0]), states))
    for weight, outputs in zip(weights, components):
        table[range(len(table)), outputs] = weight
    return table


def wrong_mix_components_counts_the_states(weights, components, states):
    return mix_components(weights, components, np.max(components) + 1)


def right_leading_states_loop(rest):
    return [min(j for j, entry in enumerate(row) if max(row) - entry < 1e-9) for row in rest]


def wrong_leading_states_plain_argmax(rest):
    return rest.argmax(axis=1)


def wrong_leading_states_highest_wins(rest):
    return rest.shape[1] - 1 - leading_states(rest[:, ::-1])


def _slices(table, choose, thickness):
    slices = []
    while ((rest := table - sum(slices)) > 1e-9).any():
        chosen = np.eye(table.shape[1])[choose(rest)]
        slices.append(thickness((rest * chosen).sum(axis=1)) * chosen)
    return slices


def right_greedy_slices_list(table):
    return _slices(table, leading_states, min)


def wrong_greedy_slices_as_in_the_book(table):
    return _slices(table, lambda rest: rest.argmax(axis=1), min)


def wrong_greedy_slices_thickest_part(table):
    return _slices(table, leading_states, max)


def right_knock_out_subtracts(slices, m):
    return (slices.sum(axis=0) - slices[m]) / (1 - slices[m][0].sum())


def wrong_knock_out_no_scaling(slices, m):
    return slices.sum(axis=0) - slices[m]


def wrong_knock_out_equal_shares(slices, m):
    others = np.delete(slices, m, axis=0)
    return (others + (others > 0) * slices[m][0].sum() / len(others)).sum(axis=0)


def right_tile_shares_loop(diagram, states):
    shares = [0] * states**3
    for row in diagram.tolist():
        for a, b, c in zip(row[-1:] + row, row, row[1:] + row[:1]):
            shares[(a * states + b) * states + c] += 1 / diagram.size
    return shares


def wrong_tile_shares_rolls_across_rows(diagram, states):
    return tile_shares(diagram.reshape(1, -1), states)


def wrong_tile_shares_counts(diagram, states):
    return tile_shares(diagram, states) * diagram.size


def right_overrule_rates_masks(slices, shares):
    return (slices * (slices[0] == 0)).sum(axis=2) @ shares


def wrong_overrule_rates_no_weight(slices, shares):
    return (slices.argmax(axis=2) != slices[0].argmax(axis=1)) @ shares


def wrong_overrule_rates_against_the_one_before(slices, shares):
    return [0] + [overrule_rates(slices[m - 1 : m + 1], shares)[1] for m in range(1, len(slices))]


def wrong_leading_states_isclose(rest):
    return np.isclose(rest, rest.max(axis=1, keepdims=True), atol=1e-9).argmax(axis=1)


def wrong_leading_states_rounds(rest):
    return rest.round(9).argmax(axis=1)


def wrong_knock_out_totals_as_a_row(slices, m):
    others = np.delete(slices, m, axis=0).sum(axis=0)
    return others / others.sum(axis=1)
