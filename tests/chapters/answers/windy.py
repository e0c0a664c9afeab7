import numpy as np

import scalib

NORTH, WEST, EAST, SOUTH = (-1, 0), (0, -1), (0, 1), (1, 0)


def rule(passing, combine=lambda chances: 1 - np.prod([1 - x for x in chances])):
    def chances(cells):
        catch = combine([x for x, cell in zip(passing.values(), cells[1:]) if cell == 2])
        return (0, 1 - catch, catch) if cells[0] == 1 else 0

    return scalib.Rule.from_function(chances, 3, offsets=[(0, 0), *passing])


def right_clockwise(strong, weak):
    return rule({NORTH: weak, EAST: weak, SOUTH: weak, WEST: strong})


def right_west_first(strong, weak):
    return rule({WEST: strong, NORTH: weak, SOUTH: weak, EAST: weak})


def wrong_from_the_east(strong, weak):
    return rule({NORTH: weak, EAST: strong, SOUTH: weak, WEST: weak})


def wrong_adds(strong, weak):
    return rule({NORTH: weak, EAST: weak, SOUTH: weak, WEST: strong}, lambda x: min(1, sum(x)))


def wrong_never_upwind(strong, weak):
    return rule({NORTH: weak, SOUTH: weak, WEST: strong})


def wrong_without_offsets(strong, weak):
    return scalib.Rule(right_clockwise(strong, weak).table)
