"""Other right answers to lab 5, and plausible mistakes."""

# ruff: noqa: F821
import numpy as np


def right_count_around_loops(survey, state, offsets):
    rows, columns = survey.shape
    counts = np.zeros_like(survey)
    for y, x in np.ndindex(rows, columns):
        for dy, dx in offsets:
            if 0 <= y + dy < rows and 0 <= x + dx < columns:
                counts[y, x] += survey[y + dy, x + dx] == state
    return counts


def wrong_count_around_torus(survey, state, offsets):
    return sum(np.roll(survey == state, (-dy, -dx), (0, 1)) for dy, dx in offsets)


def wrong_count_around_backwards(survey, state, offsets):
    return count_around(survey, state, [(-dy, -dx) for dy, dx in offsets])


def wrong_count_around_healthy_outside(survey, state, offsets):
    return count_around(np.pad(survey, 1), state, offsets)[1:-1, 1:-1]


def right_orchard_keys_select(survey):
    west, east, north, south = (
        count_around(survey, 1, [move]) for move in [(0, -1), (0, 1), (-1, 0), (1, 0)]
    )
    damp = np.minimum(count_around(survey, 2, scalib.von_neumann()), 1)
    return np.choose(survey, [west + east + 3 * (north + south) + 9 * damp, 18, -1])


def wrong_orchard_keys_turned(survey):
    return orchard_keys(survey.T).T


def wrong_orchard_keys_water_counted(survey):
    keys, water = orchard_keys(survey), count_around(survey, 2, scalib.von_neumann())
    return np.where(survey == 0, keys % 9 + 9 * water, keys)


def right_pooled_counts_bincount(keys, after, size):
    trees = keys != -1
    return np.bincount(2 * keys[trees] + after[trees], minlength=2 * size).reshape(size, 2)


def wrong_pooled_counts_once(keys, after, size):
    counts = np.zeros((size, 2), int)
    counts[keys[keys >= 0], after[keys >= 0]] += 1
    return counts


def wrong_pooled_counts_water_last(keys, after, size):
    counts = np.zeros((size, 2), int)
    np.add.at(counts, (keys, 1 * (after == 1)), 1)
    return counts


def right_risk_map_loops(counts, keys, survey):
    risk = np.zeros(survey.shape)
    for place, key in np.ndenumerate(keys):
        if survey[place] != 2:
            healthy, sick = counts[key]
            risk[place] = sick / (healthy + sick) if healthy + sick else survey[place]
    return risk


def wrong_risk_map_unseen_zero(counts, keys, survey):
    return risk_map(counts, keys, np.zeros_like(survey))


def wrong_risk_map_water_last(counts, keys, survey):
    return risk_map(counts, keys % len(counts), survey)


def right_orchard_score_two_terms(risk, after):
    penalties = (1 - risk - (after == 0)) ** 2 + (risk - (after == 1)) ** 2
    return float(np.mean(penalties[after < 2]))


def wrong_orchard_score_one_term(risk, after):
    return ((risk - after)[after < 2] ** 2).mean()


def wrong_orchard_score_with_water(risk, after):
    return 2 * ((risk - (after == 1)) ** 2).mean()


def right_fit_and_score_written_out(keys, surveys):
    first, second, third = surveys
    counts = pooled_counts(keys[0], second, int(np.max(keys)) + 5)
    fitted = orchard_score(risk_map(counts, keys[0], first), second)
    return fitted, orchard_score(risk_map(counts, keys[1], second), third)


def wrong_fit_and_score_refitted(keys, surveys):
    scores = []
    for t in (0, 1):
        counts = pooled_counts(keys[t], surveys[t + 1], keys.max() + 1)
        scores.append(orchard_score(risk_map(counts, keys[t], surveys[t]), surveys[t + 1]))
    return scores


def wrong_fit_and_score_too_few_keys(keys, surveys):
    counts = pooled_counts(keys[0], surveys[1], keys[0].max() + 1)
    return [orchard_score(risk_map(counts, keys[t], surveys[t]), surveys[t + 1]) for t in (0, 1)]


def wrong_fit_and_score_old_states(keys, surveys):
    counts = pooled_counts(keys[0], surveys[1], keys.max() + 1)
    return [orchard_score(risk_map(counts, keys[t], surveys[0]), surveys[t + 1]) for t in (0, 1)]


def wrong_fit_and_score_nineteen_keys(keys, surveys):
    counts = pooled_counts(keys[0], surveys[1], 19)
    return [orchard_score(risk_map(counts, keys[t], surveys[t]), surveys[t + 1]) for t in (0, 1)]


def wrong_risk_map_never_sick_as_unseen(counts, keys, survey):
    return risk_map(counts * (counts[:, 1:] > 0), keys, survey)
