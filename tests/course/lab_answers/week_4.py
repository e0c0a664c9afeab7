"""Other right answers to lab 4, and plausible mistakes."""

# ruff: noqa: F821
import itertools

import numpy as np


def right_colony_chances_loop(ring, stay, spread):
    chances = []
    for i, own in enumerate(ring):
        empty = 1 - stay if own else 1
        for neighbour in (ring[i - 1], ring[(i + 1) % len(ring)]):
            empty *= 1 - spread * neighbour
        chances.append(1 - empty)
    return chances


def wrong_colony_chances_added(ring, stay, spread):
    return stay * ring + spread * (np.roll(ring, 1) + np.roll(ring, -1))


def wrong_colony_chances_no_rescue(ring, stay, spread):
    return np.where(ring, stay, 1 - (1 - spread) ** (np.roll(ring, 1) + np.roll(ring, -1)))


def right_estimate_rates_counts(survey):
    counts = np.zeros((8, 2))
    for before, after in zip(survey[:-1], survey[1:]):
        np.add.at(counts, (4 * np.roll(before, 1) + 2 * before + np.roll(before, -1), after), 1)
    settled = counts[1] + counts[4]
    return [counts[2, 1] / counts[2].sum(), settled[1] / settled.sum()]


def wrong_estimate_rates_every_colony(survey):
    now, later = survey[:-1], survey[1:]
    beside = np.roll(now, 1, axis=1) + np.roll(now, -1, axis=1)
    return later[now == 1].mean(), later[(now == 0) & (beside == 1)].mean()


def wrong_estimate_rates_no_axis(survey):
    now, later = survey[:-1], survey[1:]
    beside = np.roll(now, 1) + np.roll(now, -1)
    return later[(now == 1) & (beside == 0)].mean(), later[(now == 0) & (beside == 1)].mean()


def right_cca_density_tiles(stay, spread, years):
    rho = 1
    for _ in range(years):
        rho = sum(
            np.prod([rho if cell else 1 - rho for cell in tile])
            * colony_chances(np.array(tile), stay, spread)[1]
            for tile in np.ndindex(2, 2, 2)
        )
    return rho


def wrong_cca_density_blend_as_power(stay, spread, years):
    rho = 1
    for _ in range(years):
        rho = 1 - (1 - stay * rho) * (1 - spread) ** (2 * rho)
    return rho


def wrong_cca_density_extra_year(stay, spread, years):
    return cca_density(stay, spread, years + 1)


def right_meadow_chain_kronecker(meadows, stay, spread):
    rows = []
    for ring in itertools.product((0, 1), repeat=meadows):
        row = [1]
        for p in colony_chances(np.array(ring), stay, spread):
            row = np.kron(row, [1 - p, p])
        rows.append(row.tolist())
    return rows


def wrong_meadow_chain_transposed(meadows, stay, spread):
    return meadow_chain(meadows, stay, spread).T


def wrong_meadow_chain_columns_backwards(meadows, stay, spread):
    rings = np.array(list(np.ndindex((2,) * meadows)))
    chances = [colony_chances(ring, stay, spread) for ring in rings]
    return [np.where(rings[:, ::-1], p, 1 - p).prod(axis=1) for p in chances]


def right_survival_curve_powers(matrix, start, years):
    return [np.linalg.matrix_power(matrix, t)[start, 1:].sum() for t in range(years + 1)]


def wrong_survival_curve_no_year_zero(matrix, start, years):
    return survival_curve(matrix, start, years)[1:]


def wrong_survival_curve_always_full(matrix, start, years):
    return survival_curve(matrix, len(matrix) - 1, years)


def right_years_left_whole_system(matrix, ends):
    system, ones = np.eye(len(matrix)) - matrix, np.ones(len(matrix))
    system[ends], ones[ends] = np.eye(len(matrix))[ends], 0
    return np.linalg.solve(system, ones).tolist()


def wrong_years_left_transposed(matrix, ends):
    return years_left(matrix.T, ends)


def wrong_years_left_only_empty(matrix, ends):
    living = matrix[1:, 1:]
    return [0, *np.linalg.solve(np.eye(len(living)) - living, np.ones(len(living)))]


def wrong_meadow_chain_always_three(meadows, stay, spread):
    return meadow_chain(3, stay, spread)


def wrong_survival_curve_always_from_one(matrix, start, years):
    return survival_curve(matrix, 1, years)
