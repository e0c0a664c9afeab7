def right_by_axes(matrix):
    return matrix.max(axis=1).min()


def right_by_a_loop(matrix):
    return min(max(row) for row in matrix)


def wrong_axis(matrix):
    return matrix.max(axis=0).min()


def wrong_largest_minimum(matrix):
    return matrix.min(axis=1).max()


def wrong_largest_entry(matrix):
    return matrix.max()


def wrong_assumes_two_states(matrix):
    return 1 - matrix.min(axis=1).max()


def wrong_last_row(matrix):
    return matrix[-1].max()
