"""Other right answers to lab 6, and plausible mistakes."""

# ruff: noqa: F821
import numpy as np


def _five(bed):
    return sum(np.roll(bed, move, (0, 1)) for move in scalib.von_neumann())


def right_ordered_tide_offsets(bed, chances, dice):
    return np.where(dice < 1 - chances[_five(bed)], 0, 1)


def wrong_ordered_tide_low_dice(bed, chances, dice):
    return 1 * (dice < chances[_five(bed)])


def wrong_ordered_tide_without_itself(bed, chances, dice):
    return 1 * (dice >= 1 - chances[_five(bed) - bed])


def right_threshold_weights_loop(chances):
    return [chances[0], *(chances[m] - chances[m - 1] for m in range(1, 6)), 1 - chances[5]]


def wrong_threshold_weights_order_of_dice(chances):
    return threshold_weights(chances)[::-1]


def wrong_threshold_weights_zeros_dropped(chances):
    return np.diff(np.unique([0, *chances, 1]))


def right_changing_tide_by_state(bed, chances, dice):
    p = chances[_five(bed)]
    return np.where(bed, dice >= 1 - p, dice < p).astype(int)


def wrong_changing_tide_one_chance(bed, chances, dice):
    return bed ^ (dice < chances[_five(bed)])


def wrong_changing_tide_high_dice(bed, chances, dice):
    return changing_tide(bed, chances, 1 - dice)


def right_both_extremes_in_turn(tide, chances, dice):
    beds = []
    for state in (0, 1):
        bed = np.full(dice[0].shape, state)
        for t in range(len(dice)):
            bed = tide(bed, chances, dice[t])
        beds.append(bed)
    return np.array(beds)


def wrong_both_extremes_latest_first(tide, chances, dice):
    return both_extremes(tide, chances, dice[::-1])


def wrong_both_extremes_always_ordered(tide, chances, dice):
    return both_extremes(ordered_tide, chances, dice)


def right_perfect_bed_batches(chances, shape, rng):
    dice = rng.random((1, *shape))
    while True:
        low, high = both_extremes(ordered_tide, chances, dice)
        if (low == high).all():
            return high
        dice = np.concatenate([rng.random(dice.shape)[::-1], dice])


def wrong_perfect_bed_forwards(chances, shape, rng):
    low, high = np.zeros(shape, int), np.ones(shape, int)
    while (low != high).any():
        dice = rng.random(shape)
        low, high = ordered_tide(low, chances, dice), ordered_tide(high, chances, dice)
    return low


def wrong_perfect_bed_afresh(chances, shape, rng):
    back = 1
    while True:
        low, high = both_extremes(ordered_tide, chances, rng.random((back, *shape))[::-1])
        if (low == high).all():
            return low
        back *= 2


def wrong_perfect_bed_twenty_tides(chances, shape, rng):
    return both_extremes(ordered_tide, chances, rng.random((20, *shape))[::-1])[0]


def right_depth_map_deepest_first(chances, dice, backs):
    depths = 0
    for back in reversed(backs):
        low, high = both_extremes(ordered_tide, chances, dice[len(dice) - back :])
        depths = np.where(low == high, back, depths)
    return depths


def wrong_depth_map_overwritten(chances, dice, backs):
    return depth_map(chances, dice, backs[::-1])


def wrong_depth_map_earliest_dice(chances, dice, backs):
    depths = 0
    for back in reversed(backs):
        low, high = both_extremes(ordered_tide, chances, dice[:back])
        depths = np.where(low == high, back, depths)
    return depths


def wrong_both_extremes_floats(tide, chances, dice):
    low, high = np.zeros(dice.shape[1:]), np.ones(dice.shape[1:])
    for rolls in dice:
        low, high = tide(low, chances, rolls), tide(high, chances, rolls)
    return low, high


def wrong_perfect_bed_full_after_32_tides(chances, shape, rng):
    return both_extremes(ordered_tide, chances, rng.random((32, *shape))[::-1])[1]
